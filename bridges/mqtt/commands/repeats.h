/* Remembers the last command of each topic and id, so that a repeat is not executed again. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/queue.h>

#include "bridges/common/command.h"

enum {
    REPEATS_KEEP_US = 60000000,
    REPEATS_MAX_BYTES = 4 << 20,
};

struct memo {
    const char *topic;
    const char *id;
    uint64_t fingerprint;
    void *running;                /* the owner's, until the result is there */
    struct command_result result; /* owns its body */
    uint64_t heard_us;
    size_t bytes;
    TAILQ_ENTRY(memo) by_age;
};

struct repeats {
    void *tree;
    TAILQ_HEAD(, memo) oldest_first;
    size_t bytes;
};

void repeats_init(struct repeats *repeats);
void repeats_free(struct repeats *repeats);

/* The command that this one repeats, whose minute then starts anew; or NULL. In that case, what
 * was remembered for the topic and id is forgotten. */
struct memo *repeats_match(struct repeats *repeats, const char *topic, const char *id,
                           uint64_t fingerprint, uint64_t now_us);

/* After repeats_match gave NULL. False if there is no room: nothing is forgotten early. */
bool repeats_add(struct repeats *repeats, const char *topic, const char *id, uint64_t fingerprint,
                 uint64_t now_us, void *running);

/* Keeps the result, if `running` is still the last command of its topic and id. */
void repeats_finish(struct repeats *repeats, const char *topic, const char *id, const void *running,
                    const struct command_result *result);
