/* Decides when state goes out: the first change at once, then at most once per interval, and
 * the last change always. It holds marks, not payloads, so what is sent is current, a slow
 * consumer costs no memory, and each call takes constant time. */
#pragma once

#include <stdbool.h>

#include "bridges/common/state_key.h"

struct coalescer;

struct coalescer *coalescer_create(uint32_t interval_ms);
void coalescer_destroy(struct coalescer *coalescer);

void coalescer_mark(struct coalescer *coalescer, struct state_key key);

/* Takes the next key that is due, oldest first, and starts its interval. */
bool coalescer_take(struct coalescer *coalescer, uint64_t now_us, struct state_key *key);

/* When coalescer_take may next succeed: 0 if it would now, UINT64_MAX if nothing is marked. */
uint64_t coalescer_next_due_us(const struct coalescer *coalescer);

/* Drops a bus's marks: before it is removed, and before its tags change. */
void coalescer_forget_bus(struct coalescer *coalescer, const struct bus *bus);
