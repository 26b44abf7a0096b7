#include "protocol/host/tag_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/wire/address_map.h"

struct ttc_tag_state {
    uint8_t shown[sizeof(union ttc_number)]; /* a number's bytes at the last reported change */
    int64_t shown_ms;
    uint32_t at; /* where its bytes start, in its mirror */
    enum ttc_quality quality;
    bool held;
    bool changed_while_held;
};

/* A frame on its way to the tags that it touches. */
struct arrival {
    struct ttc_tag_table *table;
    const struct ttc_message *message;
    const struct ttc_listener *listener;
    int64_t unix_ms;
    uint64_t changed;
};

/* The registers that two ranges share, as an offset into each. */
struct overlap {
    size_t in_tag;
    size_t in_other;
    size_t length;
};

static struct overlap overlap_of(const struct ttc_tag *tag, size_t address, size_t length)
{
    size_t start = tag->address > address ? tag->address : address;
    size_t tag_end = (size_t)tag->address + tag->type.size;
    size_t end = tag_end < address + length ? tag_end : address + length;
    return (struct overlap){start - tag->address, start - address, end - start};
}

static bool is_system(const struct ttc_tag *tag)
{
    return tag->address < TTC_DEVICE_SPACE_START;
}

static bool has_raw(const struct ttc_tag *tag)
{
    return tag->type.kind != TTC_STRING && tag->type.kind != TTC_BYTES;
}

struct ttc_tag_reading ttc_tag_table_read(const struct ttc_tag_table *table, uint32_t position)
{
    const struct ttc_tag *tag = &table->index.tags[position];
    const struct ttc_mirror *mirror = is_system(tag) ? table->system : &table->devices;
    size_t at = table->states[position].at;
    struct ttc_mirror_summary summary = ttc_mirror_summarize(mirror, at, tag->type.size);

    return (struct ttc_tag_reading){
        .quality = summary.quality,
        .bytes = summary.quality == TTC_QUALITY_UNKNOWN ? NULL : mirror->data + at,
        .unix_ms = summary.newest_ms,
    };
}

struct ttc_tag_reading ttc_tag_table_reported(const struct ttc_tag_table *table, uint32_t position)
{
    const struct ttc_tag *tag = &table->index.tags[position];
    struct ttc_tag_reading reading = ttc_tag_table_read(table, position);

    if (reading.bytes && has_raw(tag) && tag->deadband > 0) {
        reading.bytes = table->states[position].shown;
        reading.unix_ms = table->states[position].shown_ms;
    }
    return reading;
}

bool ttc_tag_table_differs(const struct ttc_tag_table *table, uint32_t position,
                           const struct ttc_message *message)
{
    const struct ttc_tag *tag = &table->index.tags[position];
    const uint8_t *known = ttc_tag_table_read(table, position).bytes;
    struct overlap shared = overlap_of(tag, message->header.address, message->length);
    const uint8_t *given = message->data + shared.in_other;

    if (known && tag->type.kind == TTC_BOOL) {
        return ttc_tag_raw(tag, known).u != ttc_tag_raw(tag, given).u;
    }
    return !known || memcmp(known + shared.in_tag, given, shared.length) != 0;
}

static bool leaves_deadband(const struct ttc_tag *tag, const uint8_t *shown_bytes,
                            const uint8_t *bytes)
{
    union ttc_number shown = ttc_tag_raw(tag, shown_bytes);
    union ttc_number raw = ttc_tag_raw(tag, bytes);

    if (raw.u == shown.u || tag->deadband == 0) {
        return raw.u != shown.u;
    }
    /* The margin keeps a step of exactly the deadband on one side of it, whatever the rounding.
     * A step to or from NaN leaves it. */
    double step = fabs(ttc_tag_value(tag, raw) - ttc_tag_value(tag, shown));
    return !(step < tag->deadband * (1 - 1e-9));
}

/* Brings a tag's state up to date. True if that is worth reporting. */
static bool refresh(struct ttc_tag_table *table, uint32_t position, bool bytes_changed)
{
    const struct ttc_tag *tag = &table->index.tags[position];
    struct ttc_tag_state *state = &table->states[position];
    struct ttc_tag_reading reading = ttc_tag_table_read(table, position);

    if (!reading.bytes) {
        return false;
    }
    if (reading.quality == state->quality &&
        !(has_raw(tag) ? leaves_deadband(tag, state->shown, reading.bytes) : bytes_changed)) {
        return false;
    }
    memcpy(state->shown, reading.bytes, has_raw(tag) ? tag->type.size : 0);
    state->shown_ms = reading.unix_ms;
    state->quality = reading.quality;
    return true;
}

static void report(struct ttc_tag_table *table, uint32_t position, bool bytes_changed,
                   const struct ttc_listener *listener)
{
    struct ttc_tag_state *state = &table->states[position];

    if (state->held && bytes_changed) {
        state->changed_while_held = true;
    } else if (refresh(table, position, bytes_changed)) {
        listener->on_change(listener->context, TTC_CHANGE_TAG, position);
    }
}

void ttc_tag_table_hold(struct ttc_tag_table *table, uint32_t position)
{
    table->states[position].held = true;
}

void ttc_tag_table_release(struct ttc_tag_table *table, uint32_t position,
                           const struct ttc_listener *listener)
{
    struct ttc_tag_state *state = &table->states[position];
    bool changed = state->changed_while_held;

    state->held = state->changed_while_held = false;
    if (changed) {
        report(table, position, true, listener);
    }
}

struct mirror_news {
    struct ttc_tag_table *table;
    const struct ttc_listener *listener;
    uint16_t address;
    size_t length; /* at most 64 if any value has changed */
    uint64_t changed;
};

static void follow_one(void *context, uint32_t position)
{
    const struct mirror_news *news = context;
    struct overlap shared =
        overlap_of(&news->table->index.tags[position], news->address, news->length);
    bool bytes_changed = news->changed != 0 &&
                         (news->changed & UINT64_MAX >> (64 - shared.length) << shared.in_other);
    report(news->table, position, bytes_changed, news->listener);
}

void ttc_tag_table_follow_mirror(struct ttc_tag_table *table, uint16_t address, size_t length,
                                 uint64_t changed, const struct ttc_listener *listener)
{
    ttc_tag_index_visit(&table->index, 0, address, length, follow_one,
                        &(struct mirror_news){table, listener, address, length, changed});
}

static void take_one(void *context, uint32_t position)
{
    struct arrival *arrival = context;
    struct ttc_tag_table *table = arrival->table;
    const struct ttc_message *message = arrival->message;
    struct overlap shared =
        overlap_of(&table->index.tags[position], message->header.address, message->length);
    struct ttc_mirror_change change = ttc_mirror_write(
        &table->devices, table->states[position].at + shared.in_tag,
        message->data + shared.in_other, shared.length, message->header.device, arrival->unix_ms);

    arrival->changed |= change.value;
    if (change.value || change.quality) {
        report(table, position, change.value != 0, arrival->listener);
    }
}

bool ttc_tag_table_take(struct ttc_tag_table *table, const struct ttc_message *message,
                        int64_t unix_ms, const struct ttc_listener *listener)
{
    struct arrival arrival = {table, message, listener, unix_ms, 0};
    ttc_tag_index_visit(&table->index, message->header.device, message->header.address,
                        message->length, take_one, &arrival);
    return arrival.changed != 0;
}

void ttc_tag_table_expire_one(struct ttc_tag_table *table, uint32_t position,
                              const struct ttc_listener *listener)
{
    if (ttc_mirror_expire(&table->devices, table->states[position].at,
                          table->index.tags[position].type.size, TTC_PRODUCER_ANY)) {
        report(table, position, false, listener);
    }
}

void ttc_tag_table_expire(struct ttc_tag_table *table, uint8_t producer, bool mirror_changed,
                          const struct ttc_listener *listener)
{
    bool devices_changed = ttc_mirror_expire(&table->devices, 0, table->devices.size, producer);

    for (uint32_t i = 0; (mirror_changed || devices_changed) && i < table->index.count; i++) {
        const struct ttc_tag *tag = &table->index.tags[i];
        bool suspect = is_system(tag) ? mirror_changed
                                      : producer == tag->device || producer == TTC_PRODUCER_ANY;
        if (suspect && table->states[i].quality == TTC_QUALITY_GOOD) {
            report(table, i, false, listener);
        }
    }
}

struct inheritance {
    struct ttc_tag_table *table;
    const struct ttc_tag_table *previous;
    uint32_t heir;
};

static void inherit_from(void *context, uint32_t position)
{
    struct inheritance *inheritance = context;
    const struct ttc_tag *old = &inheritance->previous->index.tags[position];
    const struct ttc_mirror *from = &inheritance->previous->devices;
    struct ttc_mirror *to = &inheritance->table->devices;
    struct overlap shared = overlap_of(&inheritance->table->index.tags[inheritance->heir],
                                       old->address, old->type.size);

    for (size_t i = 0; i < shared.length; i++) {
        size_t source = inheritance->previous->states[position].at + shared.in_other + i;
        size_t target = inheritance->table->states[inheritance->heir].at + shared.in_tag + i;
        to->data[target] = from->data[source];
        to->producer[target] = from->producer[source];
        to->quality[target] = from->quality[source];
        to->unix_ms[target] = from->unix_ms[source];
    }
}

/* Steps within the deadband add up across a reload too. */
static void inherit_report(struct ttc_tag_table *table, const struct ttc_tag_table *previous,
                           uint32_t heir)
{
    const struct ttc_tag *tag = &table->index.tags[heir];
    uint32_t old;

    if (tag->deadband > 0 && ttc_tag_index_find(&previous->index, tag->name, &old) &&
        ttc_tags_are_equal(tag, &previous->index.tags[old])) {
        uint32_t at = table->states[heir].at;
        table->states[heir] = previous->states[old];
        table->states[heir].at = at;
    }
}

bool ttc_tag_table_init(struct ttc_tag_table *table, const struct ttc_tag *tags, size_t count,
                        const struct ttc_mirror *system, const struct ttc_tag_table *previous)
{
    uint32_t device_bytes = 0;

    *table = (struct ttc_tag_table){.system = system,
                                    .states = calloc(count + 1, sizeof *table->states)};
    if (!table->states || !ttc_tag_index_init(&table->index, tags, count)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        table->states[i].at = is_system(&tags[i]) ? tags[i].address : device_bytes;
        device_bytes += is_system(&tags[i]) ? 0U : tags[i].type.size;
    }
    if (!ttc_mirror_init(&table->devices, device_bytes)) {
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (previous && !is_system(&tags[i])) {
            ttc_tag_index_visit(&previous->index, tags[i].device, tags[i].address,
                                tags[i].type.size, inherit_from,
                                &(struct inheritance){table, previous, i});
        }
        if (previous) {
            inherit_report(table, previous, i);
        }
        refresh(table, i, false);
    }
    return true;
}

void ttc_tag_table_free(struct ttc_tag_table *table)
{
    ttc_tag_index_free(&table->index);
    ttc_mirror_free(&table->devices);
    free(table->states);
    table->states = NULL;
}
