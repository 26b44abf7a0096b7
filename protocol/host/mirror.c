#include "protocol/host/mirror.h"

#include <assert.h>
#include <stdlib.h>

bool ttc_mirror_init(struct ttc_mirror *mirror, size_t size)
{
    /* One block, so that a large mirror gets fresh pages from the system. */
    int64_t *block = calloc(size + 1, sizeof(int64_t) + 3);
    *mirror = (struct ttc_mirror){.size = size, .unix_ms = block};
    if (block) {
        mirror->data = (uint8_t *)(block + size);
        mirror->producer = mirror->data + size;
        mirror->quality = mirror->producer + size;
    }
    return block != NULL;
}

void ttc_mirror_free(struct ttc_mirror *mirror)
{
    free(mirror->unix_ms);
    *mirror = (struct ttc_mirror){0};
}

struct ttc_mirror_change ttc_mirror_write(struct ttc_mirror *mirror, size_t at, const uint8_t *data,
                                          size_t length, uint8_t producer, int64_t unix_ms)
{
    struct ttc_mirror_change change = {0, 0};
    assert(length <= 64 && at + length <= mirror->size);

    for (size_t i = 0; i < length; i++, at++) {
        bool differs = mirror->data[at] != data[i] || mirror->quality[at] == TTC_QUALITY_UNKNOWN;
        change.value |= (uint64_t)differs << i;
        change.quality |= (uint64_t)(mirror->quality[at] != TTC_QUALITY_GOOD) << i;
        mirror->data[at] = data[i];
        mirror->producer[at] = producer;
        mirror->quality[at] = TTC_QUALITY_GOOD;
        mirror->unix_ms[at] = unix_ms;
    }
    return change;
}

bool ttc_mirror_expire(struct ttc_mirror *mirror, size_t at, size_t length, uint8_t producer)
{
    bool any = false;
    for (size_t end = at + length; at < end; at++) {
        if (mirror->quality[at] == TTC_QUALITY_GOOD &&
            (producer == TTC_PRODUCER_ANY || mirror->producer[at] == producer)) {
            mirror->quality[at] = TTC_QUALITY_STALE;
            any = true;
        }
    }
    return any;
}

struct ttc_mirror_summary ttc_mirror_summarize(const struct ttc_mirror *mirror, size_t at,
                                               size_t length)
{
    struct ttc_mirror_summary summary = {.quality = TTC_QUALITY_GOOD};
    bool first = true;

    for (size_t end = at + length; at < end; at++) {
        if (mirror->quality[at] < summary.quality) {
            summary.quality = (enum ttc_quality)mirror->quality[at];
        }
        if (mirror->quality[at] == TTC_QUALITY_UNKNOWN) {
            continue;
        }
        if (first || mirror->unix_ms[at] < summary.oldest_ms) {
            summary.oldest_ms = mirror->unix_ms[at];
        }
        if (first || mirror->unix_ms[at] > summary.newest_ms) {
            summary.newest_ms = mirror->unix_ms[at];
        }
        first = false;
    }
    return summary;
}

bool ttc_mirror_has_any(const struct ttc_mirror *mirror, size_t at, size_t length)
{
    return ttc_mirror_next_block(mirror, &at, at + length) > 0;
}

bool ttc_mirror_is_own(const struct ttc_mirror *mirror, size_t at, size_t length)
{
    for (size_t end = at + length; at < end; at++) {
        if (mirror->producer[at] != TTC_PRODUCER_SELF) {
            return false;
        }
    }
    return true;
}

size_t ttc_mirror_next_block(const struct ttc_mirror *mirror, size_t *at, size_t end)
{
    while (*at < end && mirror->quality[*at] == TTC_QUALITY_UNKNOWN) {
        ++*at;
    }
    size_t length = 0;
    while (*at + length < end && mirror->quality[*at + length] != TTC_QUALITY_UNKNOWN) {
        length++;
    }
    return length;
}

const char *ttc_quality_name(enum ttc_quality quality)
{
    static const char *const names[] = {"unknown", "stale", "good"};
    return names[quality];
}
