/* Registers as last seen on the bus: each byte with its producer, time and quality.
 * The arrays start as zero pages, so bytes never seen take no resident memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* From worst to best. */
enum ttc_quality {
    TTC_QUALITY_UNKNOWN, /* never seen */
    TTC_QUALITY_STALE,   /* its producer or the link has gone since */
    TTC_QUALITY_GOOD,
};

enum {
    TTC_PRODUCER_SELF = 0x80, /* beyond the device addresses */
    TTC_PRODUCER_ANY = 0xFF,
};

struct ttc_mirror {
    size_t size;
    uint8_t *data;
    uint8_t *producer;
    uint8_t *quality; /* an enum ttc_quality */
    int64_t *unix_ms;
};

struct ttc_mirror_summary {
    enum ttc_quality quality; /* the worst byte's */
    int64_t oldest_ms;        /* of the bytes seen; 0 if there are none */
    int64_t newest_ms;
};

/* Bit n stands for the nth byte of a write. */
struct ttc_mirror_change {
    uint64_t value;   /* it differs, or was unknown */
    uint64_t quality; /* it was not good */
};

/* False if memory is short. */
bool ttc_mirror_init(struct ttc_mirror *mirror, size_t size);
void ttc_mirror_free(struct ttc_mirror *mirror);

/* Takes up to 64 bytes. */
struct ttc_mirror_change ttc_mirror_write(struct ttc_mirror *mirror, size_t at, const uint8_t *data,
                                          size_t length, uint8_t producer, int64_t unix_ms);

/* Makes a producer's good bytes in a range stale. True if there were any. */
bool ttc_mirror_expire(struct ttc_mirror *mirror, size_t at, size_t length, uint8_t producer);

struct ttc_mirror_summary ttc_mirror_summarize(const struct ttc_mirror *mirror, size_t at,
                                               size_t length);
bool ttc_mirror_has_any(const struct ttc_mirror *mirror, size_t at, size_t length);

/* True if the host itself produced every byte of a range last. */
bool ttc_mirror_is_own(const struct ttc_mirror *mirror, size_t at, size_t length);

/* Finds the next longest run of seen bytes in [*at, end). Moves *at to its start and returns its
 * length, or 0 if there is none. */
size_t ttc_mirror_next_block(const struct ttc_mirror *mirror, size_t *at, size_t end);

/* good, stale or unknown. */
const char *ttc_quality_name(enum ttc_quality quality);
