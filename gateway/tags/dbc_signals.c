#include "gateway/tags/dbc_signals.h"

#include <ctype.h>
#include <math.h>
#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"
#include "protocol/wire/address_map.h"
#include "protocol/wire/frame.h"
#include "protocol/wire/heartbeat.h"

#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

enum {
    HEARTBEAT_FIELD_COUNT = 4,
    MAX_OVERLAP_NOTES = 10,
};

static uint32_t location(uint8_t device, uint32_t address)
{
    return (uint32_t)device << 16 | address;
}

static struct ttc_tag *heartbeat_tags(const struct ttc_host_settings *host, struct arena *arena)
{
    static const struct ttc_tag fields[HEARTBEAT_FIELD_COUNT] = {
        {.name = "heartbeat_time", .unit = "s", .type.size = 4, .scale = 0.0001},
        {.name = "heartbeat_rx_errors", .type.size = 1, .scale = 1},
        {.name = "heartbeat_tx_errors", .type.size = 1, .scale = 1},
        {.name = "heartbeat_period", .unit = "ms", .type.size = 2, .scale = 1},
    };
    struct ttc_tag *tags = arena_allocate(arena, HEARTBEAT_FIELD_COUNT, sizeof *tags);
    uint16_t address = ttc_heartbeat_address(host->root_protocol);

    for (size_t i = 0; i < HEARTBEAT_FIELD_COUNT; address += fields[i++].type.size) {
        tags[i] = fields[i];
        tags[i].type.kind = TTC_UNSIGNED;
        tags[i].address = address;
        tags[i].byte_order = host->byte_order;
        tags[i].bit = TTC_TAG_WHOLE_BYTE;
        tags[i].min = -INFINITY;
        tags[i].max = INFINITY;
    }
    return tags;
}

static unsigned width_in_bits(const struct ttc_tag *tag)
{
    return tag->bit == TTC_TAG_WHOLE_BYTE ? 8U * tag->type.size : 1;
}

static int narrower_first(const void *left_item, const void *right_item)
{
    const struct ttc_tag *left = *(const struct ttc_tag *const *)left_item;
    const struct ttc_tag *right = *(const struct ttc_tag *const *)right_item;
    int by_width = (int)width_in_bits(left) - (int)width_in_bits(right);

    return by_width != 0 ? by_width : (left > right) - (left < right);
}

/* `taken` has a bit for each bit of each device's registers. */
static bool claim_bits(uint8_t *taken, const struct ttc_tag *tag)
{
    uint8_t *bytes = taken + location(tag->device, tag->address);
    uint8_t mask = (uint8_t)(tag->bit == TTC_TAG_WHOLE_BYTE ? 0xFF : 1 << tag->bit);

    for (size_t i = 0; i < tag->type.size; i++) {
        if (bytes[i] & mask) {
            return false;
        }
    }
    for (size_t i = 0; i < tag->type.size; i++) {
        bytes[i] |= mask;
    }
    return true;
}

/* Strict readers refuse a file with overlapping signals. Returns how many tags stay. */
static size_t drop_overlaps(const struct ttc_tag **tags, size_t count)
{
    uint8_t *taken = must_allocate(TTC_DEVICE_COUNT, UINT16_MAX + 1);
    size_t kept = 0;

    qsort((void *)tags, count, sizeof(const struct ttc_tag *), narrower_first);
    for (size_t i = 0; i < count; i++) {
        if (claim_bits(taken, tags[i])) {
            tags[kept++] = tags[i];
        } else if (i - kept < MAX_OVERLAP_NOTES) {
            fprintf(stderr, "note: \"%s\" is left out, since it overlaps another tag\n",
                    tags[i]->name);
        }
    }
    if (count - kept > MAX_OVERLAP_NOTES) {
        fprintf(stderr, "note: so are %zu more\n", count - kept - MAX_OVERLAP_NOTES);
    }
    free(taken);
    return kept;
}

static size_t part_size(const struct ttc_tag *tag)
{
    if (tag->type.kind == TTC_STRING || tag->type.kind == TTC_BYTES) {
        return 1;
    }
    bool swapped = tag->byte_order == TTC_LITTLE_SWAPPED || tag->byte_order == TTC_BIG_SWAPPED;
    return swapped && tag->type.size > 2 ? 2 : tag->type.size;
}

static void add_signals(struct dbc_signals *signals, const struct ttc_tag *tag, bool fd)
{
    size_t size = part_size(tag);
    size_t next_frame = 0;

    if (size == 2 && tag->type.size > 2) {
        fprintf(stderr, "note: \"%s\" becomes raw words, since DBC has no swapped byte order\n",
                tag->name);
    }
    for (size_t offset = 0; offset < tag->type.size; offset += size) {
        signals->items[signals->count++] = (struct dbc_signal){
            .tag = tag,
            .address = (uint16_t)(tag->address + offset),
            .size = (uint8_t)size,
            .big_endian = size > 1 &&
                          (tag->byte_order == TTC_BIG_ENDIAN || tag->byte_order == TTC_BIG_SWAPPED),
            .is_part = size < tag->type.size,
            .starts_frame = offset == next_frame,
        };
        if (offset == next_frame) {
            next_frame += ttc_next_chunk(tag->type.size - offset, fd);
        }
    }
}

/* DBC's keywords are these, and those that start as these and end in an underscore: BA_DEF_. */
static bool is_legal_name(const char *name)
{
    static const char *const keywords[] = {"VERSION", "FILTER", "NS_",  "BS_",     "BU_",
                                           "BO_",     "SG_",    "CM_",  "BA_",     "VAL_",
                                           "EV_",     "CAT_",   "SIG_", "SGTYPE_", "ENVVAR_"};
    size_t length = strlen(name);

    for (size_t i = 0; i < sizeof keywords / sizeof *keywords; i++) {
        size_t start = strlen(keywords[i]);
        if (strncmp(name, keywords[i], start) == 0 &&
            (start == length || name[length - 1] == '_')) {
            return false;
        }
    }
    return length <= DBC_MAX_NAME_LENGTH && !isdigit((unsigned char)*name) &&
           strspn(name, NAME_CHARACTERS) == length;
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(left, right);
}

static bool claim_name(void **names, struct dbc_signal *signal)
{
    return *(char **)must_exist(tsearch(signal->name, names, compare_names)) == signal->name;
}

/* What the tag's name has of ASCII letters and digits, and then the suffix. */
static void spell_name(struct dbc_signal *signal, const char *suffix)
{
    size_t room = DBC_MAX_NAME_LENGTH - strlen(suffix);
    char *name = signal->name;
    size_t length = 0;

    for (const char *next = signal->tag->name; *next != '\0' && length < room; next++) {
        if (length > 0 ? isalnum((unsigned char)*next) : isalpha((unsigned char)*next)) {
            name[length++] = *next;
        } else if (length > 0 && name[length - 1] != '_') {
            name[length++] = '_';
        }
    }
    length -= length > 0 && name[length - 1] == '_';
    snprintf(name + length, sizeof signal->name - length, "%s%s", length > 0 ? "" : "tag", suffix);
}

/* A part gets its offset. Any other gets its place, which no two signals share. */
static void derive_name(void **names, struct dbc_signal *signal)
{
    const struct ttc_tag *tag = signal->tag;
    char place[sizeof "_FF_FFFF_255"];
    char suffix[sizeof place + sizeof "_4294967295"];

    if (signal->is_part && is_legal_name(tag->name)) {
        snprintf(suffix, sizeof suffix, "_%d", signal->address - tag->address);
        spell_name(signal, suffix);
        if (claim_name(names, signal)) {
            return;
        }
    }
    int length = tag->device != 0 ? snprintf(place, sizeof place, "_%02X", tag->device) : 0;
    snprintf(place + length, sizeof place - (size_t)length,
             tag->bit == TTC_TAG_WHOLE_BYTE ? "_%04X" : "_%04X_%u", signal->address,
             (uint8_t)tag->bit);
    spell_name(signal, place);
    for (unsigned rank = 2; !claim_name(names, signal); rank++) {
        snprintf(suffix, sizeof suffix, "%s_%u", place, rank);
        spell_name(signal, suffix);
    }
}

static void keep_name(void *name)
{
    (void)name;
}

/* Names that can stay as they are come first. */
static void name_signals(struct dbc_signals signals)
{
    struct dbc_signal *end = signals.items + signals.count;
    void *names = NULL;

    for (struct dbc_signal *signal = signals.items; signal < end; signal++) {
        if (!signal->is_part && is_legal_name(signal->tag->name)) {
            snprintf(signal->name, sizeof signal->name, "%s", signal->tag->name);
            if (!claim_name(&names, signal)) {
                *signal->name = '\0';
            }
        }
    }
    for (struct dbc_signal *signal = signals.items; signal < end; signal++) {
        if (*signal->name == '\0') {
            derive_name(&names, signal);
        }
    }
    tdestroy(names, keep_name);
}

static uint32_t location_of(const struct dbc_signal *signal)
{
    return location(signal->tag->device, signal->address);
}

static int by_location(const void *left_item, const void *right_item)
{
    const struct dbc_signal *left = left_item;
    const struct dbc_signal *right = right_item;
    int difference = (int)location_of(left) - (int)location_of(right);

    return difference != 0 ? difference : left->tag->bit - right->tag->bit;
}

struct dbc_signals dbc_signals_of(const struct bus_config *bus, struct arena *arena)
{
    const struct ttc_tag *heartbeat = heartbeat_tags(&bus->host, arena);
    const struct ttc_tag **tags = (const struct ttc_tag **)arena_allocate(
        arena, bus->tag_count + HEARTBEAT_FIELD_COUNT, sizeof(const struct ttc_tag *));
    size_t signal_count = 0;

    for (size_t i = 0; i < bus->tag_count; i++) {
        tags[i] = &bus->tags[i];
    }
    size_t tag_count = drop_overlaps(tags, bus->tag_count);
    for (size_t i = 0; i < HEARTBEAT_FIELD_COUNT; i++) {
        tags[tag_count++] = &heartbeat[i];
    }
    for (size_t i = 0; i < tag_count; i++) {
        signal_count += tags[i]->type.size / part_size(tags[i]);
    }
    struct dbc_signals signals = {arena_allocate(arena, signal_count, sizeof *signals.items), 0};
    for (size_t i = 0; i < tag_count; i++) {
        add_signals(&signals, tags[i], bus->host.fd);
    }
    qsort(signals.items, signals.count, sizeof *signals.items, by_location);
    name_signals(signals);
    return signals;
}

static size_t count_below(struct dbc_signals all, uint32_t limit)
{
    size_t low = 0;

    for (size_t high = all.count; low < high;) {
        size_t middle = (low + high) / 2;
        if (location_of(&all.items[middle]) < limit) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

struct dbc_signals dbc_signals_within(struct dbc_signals all, uint8_t device, uint16_t address,
                                      size_t length)
{
    uint32_t start = location(ttc_space_of(address) == TTC_SPACE_SYSTEM ? 0 : device, address);
    size_t first = count_below(all, start);

    return (struct dbc_signals){all.items + first,
                                count_below(all, start + (uint32_t)length) - first};
}
