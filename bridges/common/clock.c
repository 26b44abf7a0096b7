#include "bridges/common/clock.h"

#include <time.h>

static int64_t read_us(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

uint64_t clock_monotonic_us(void)
{
    return (uint64_t)read_us(CLOCK_MONOTONIC);
}

int64_t clock_unix_us(void)
{
    return read_us(CLOCK_REALTIME);
}

uint64_t clock_ms_until(uint64_t deadline_us)
{
    uint64_t now_us = clock_monotonic_us();
    /* libuv counts from a whole millisecond, so one more covers what it cut off. */
    return deadline_us <= now_us ? 0 : (deadline_us - now_us) / 1000 + 1;
}
