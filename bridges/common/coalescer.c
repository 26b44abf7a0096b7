#include "bridges/common/coalescer.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/bus.h"
#include "bridges/common/memory.h"
#include "protocol/wire/address_map.h"

enum {
    MARKED = 1,
    RESTING = 2,
    GATEWAY_SLOT = CONFIG_MAX_BUSES
};

struct entry {
    struct state_key key;
    uint64_t until_us;
};

/* A ring that grows. A key is in one of the two at most, which bounds them. */
struct line {
    struct entry *entries;
    size_t capacity; /* a power of two */
    size_t first;
    size_t count;
};

struct coalescer {
    uint64_t interval_us;
    size_t marked_count;
    struct line due;
    struct line resting; /* one interval for all, so this is in order of time */
    struct flag_table {
        uint8_t *flags;
        size_t size;
    } tables[CONFIG_MAX_BUSES + 1];
};

static struct entry *line_at(const struct line *line, size_t position)
{
    return &line->entries[(line->first + position) & (line->capacity - 1)];
}

static void line_push(struct line *line, struct entry entry)
{
    if (line->count == line->capacity) {
        size_t capacity = line->capacity > 0 ? 2 * line->capacity : 64;
        line->entries = must_reallocate(line->entries, capacity * sizeof entry);
        memcpy(line->entries + line->capacity, line->entries, line->first * sizeof entry);
        line->capacity = capacity;
    }
    *line_at(line, line->count++) = entry;
}

static struct entry line_pop(struct line *line)
{
    struct entry entry = *line_at(line, 0);
    line->first = (line->first + 1) & (line->capacity - 1);
    line->count--;
    return entry;
}

static uint8_t *flags_of(struct coalescer *coalescer, struct state_key key)
{
    static const size_t starts[] = {
        [STATE_HEARTBEAT] = 1,
        [STATE_LAYER] = 2,
        [STATE_DEVICE] = 2 + TTC_SYSTEM_LAYER_COUNT,
        [STATE_TAG] = 2 + TTC_SYSTEM_LAYER_COUNT + TTC_DEVICE_COUNT,
    };
    struct flag_table *table = &coalescer->tables[key.bus ? bus_slot(key.bus) : GATEWAY_SLOT];
    size_t at = starts[key.kind] + key.index;

    if (at >= table->size) {
        size_t size = 2 * at + 1;
        table->flags = must_reallocate(table->flags, size);
        memset(table->flags + table->size, 0, size - table->size);
        table->size = size;
    }
    return &table->flags[at];
}

struct coalescer *coalescer_create(uint32_t interval_ms)
{
    struct coalescer *coalescer = must_allocate(1, sizeof *coalescer);
    coalescer->interval_us = UINT64_C(1000) * interval_ms;
    return coalescer;
}

void coalescer_destroy(struct coalescer *coalescer)
{
    if (!coalescer) {
        return;
    }
    for (size_t slot = 0; slot <= GATEWAY_SLOT; slot++) {
        free(coalescer->tables[slot].flags);
    }
    free(coalescer->due.entries);
    free(coalescer->resting.entries);
    free(coalescer);
}

void coalescer_mark(struct coalescer *coalescer, struct state_key key)
{
    uint8_t *flags = flags_of(coalescer, key);
    if (*flags == 0) {
        line_push(&coalescer->due, (struct entry){key, 0});
    }
    coalescer->marked_count += !(*flags & MARKED);
    *flags |= MARKED;
}

bool coalescer_take(struct coalescer *coalescer, uint64_t now_us, struct state_key *key)
{
    while (coalescer->resting.count > 0 && line_at(&coalescer->resting, 0)->until_us <= now_us) {
        struct entry rested = line_pop(&coalescer->resting);
        uint8_t *flags = flags_of(coalescer, rested.key);
        *flags &= MARKED;
        if (*flags) {
            line_push(&coalescer->due, rested);
        }
    }
    if (coalescer->due.count == 0) {
        return false;
    }
    *key = line_pop(&coalescer->due).key;
    *flags_of(coalescer, *key) = RESTING;
    coalescer->marked_count--;
    line_push(&coalescer->resting, (struct entry){*key, now_us + coalescer->interval_us});
    return true;
}

uint64_t coalescer_next_due_us(const struct coalescer *coalescer)
{
    if (coalescer->due.count > 0) {
        return 0;
    }
    return coalescer->marked_count > 0 ? line_at(&coalescer->resting, 0)->until_us : UINT64_MAX;
}

static void drop_bus(struct coalescer *coalescer, struct line *line, const struct bus *bus)
{
    for (size_t left = line->count; left > 0; left--) {
        struct entry entry = line_pop(line);
        if (entry.key.bus == bus) {
            uint8_t *flags = flags_of(coalescer, entry.key);
            coalescer->marked_count -= *flags & MARKED;
            *flags = 0;
        } else {
            line_push(line, entry);
        }
    }
}

void coalescer_forget_bus(struct coalescer *coalescer, const struct bus *bus)
{
    drop_bus(coalescer, &coalescer->due, bus);
    drop_bus(coalescer, &coalescer->resting, bus);
}
