/* The two clocks. Timeouts and order use the first; the second only labels things. */
#pragma once

#include <stdint.h>

uint64_t clock_monotonic_us(void);
int64_t clock_unix_us(void);

/* The timeout for a libuv timer that is to fire no earlier than a monotonic deadline. */
uint64_t clock_ms_until(uint64_t deadline_us);
