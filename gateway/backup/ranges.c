#include "gateway/backup/ranges.h"

#include <string.h>

enum {
    ADDRESS_COUNT = UINT16_MAX + 1,
    LINE_LENGTH = 16, /* of an entry in the file */
};

enum byte_state {
    BYTE_UNREAD,
    BYTE_READ,
    BYTE_MISSING,
    BYTE_LISTED, /* in an entry */
};

struct image {
    const struct target *target;
    bool skips_missing;
    size_t done;
    size_t total;
    uint8_t states[ADDRESS_COUNT];
    uint8_t bytes[ADDRESS_COUNT];
};

bool range_parse(const char *text, struct arena *arena, struct range *range, struct reason *why)
{
    const char *sign = text + strcspn(text, "-+");
    uint16_t first = 0;
    uint16_t last = 0;
    uint32_t length = 1;

    if (!notation_parse_address(arena_copy(arena, text, (size_t)(sign - text)), &first, why) ||
        (*sign == '-' && !notation_parse_address(sign + 1, &last, why)) ||
        (*sign == '+' && !notation_parse_count(sign + 1, "length", 1,
                                               ADDRESS_COUNT - (uint32_t)first, &length, why))) {
        return false;
    }
    if (*sign == '-' && last < first) {
        return reason_set(why, "it runs backwards; write 0x%04X-0x%04X", last, first);
    }
    *range = (struct range){.first = first, .length = *sign == '-' ? last - first + 1U : length};
    return first >= TTC_CONFIGURATION_SPACE_START ||
           reason_set(why, "0x%04X is a process variable; a backup starts at 0x8000", first);
}

static void count_done(struct image *image, size_t length)
{
    image->done += length;
    progress_show(&image->target->invocation->progress, "reading", image->done, image->total);
}

/* A device refuses a whole frame for one byte that it lacks, so only single bytes tell which. */
static bool read_run(struct image *image, size_t first, size_t length, bool may_be_absent)
{
    const struct target *target = image->target;
    bool is_read = target_read(target, first, length, image->bytes + first);

    if (!is_read && !(target_lacked_register(target) && (image->skips_missing || may_be_absent))) {
        return false;
    }
    if (is_read || length == 1 || !image->skips_missing) {
        memset(image->states + first, is_read ? BYTE_READ : BYTE_MISSING, length);
        count_done(image, length);
        return true;
    }
    for (size_t at = first; at < first + length; at++) {
        if (!read_run(image, at, 1, false)) {
            return false;
        }
    }
    return true;
}

static bool is_wanted(const struct image *image, size_t address)
{
    /* What was missing from an optional range is a failure where the user names it. */
    return !backup_reserved_use(address) &&
           (image->states[address] == BYTE_UNREAD ||
            (image->states[address] == BYTE_MISSING && !image->skips_missing));
}

static bool read_range(struct image *image, const struct range *range)
{
    for (size_t first = range->first, end = first + range->length; first < end;) {
        size_t length = 0;
        while (first + length < end && length < TARGET_READ_LENGTH &&
               is_wanted(image, first + length)) {
            length++;
        }
        if (length == 0) {
            count_done(image, ++length);
        } else if (!read_run(image, first, length, range->may_be_absent)) {
            return false;
        }
        first += length;
    }
    return true;
}

/* A range that fits one frame stays one entry, so that a restore writes it in one frame. */
static void list_range(struct image *image, const struct range *range, struct backup *backup)
{
    struct backup_entry *entry = NULL;

    for (size_t at = range->first; at < range->first + range->length; at++) {
        if (image->states[at] != BYTE_READ) {
            entry = NULL;
            continue;
        }
        if (!entry || (at % LINE_LENGTH == 0 && range->length > TARGET_FRAME_LENGTH)) {
            entry = &backup->entries[backup->entry_count++];
            *entry = (struct backup_entry){
                .address = (uint16_t)at, .data = image->bytes + at, .note = range->note};
        }
        entry->length++;
        image->states[at] = BYTE_LISTED;
    }
}

bool ranges_read(const struct target *target, const struct range *ranges, size_t count,
                 bool skips_missing, struct backup *backup, size_t *missing)
{
    struct arena *arena = &target->invocation->arena;
    struct image *image = arena_allocate(arena, 1, sizeof *image);

    image->target = target;
    image->skips_missing = skips_missing;
    backup->entries = arena_allocate(arena, ADDRESS_COUNT - TTC_CONFIGURATION_SPACE_START,
                                     sizeof *backup->entries);
    for (size_t i = 0; i < count; i++) {
        image->total += ranges[i].length;
    }
    for (size_t i = 0; i < count; i++) {
        if (!read_range(image, &ranges[i])) {
            return false;
        }
        list_range(image, &ranges[i], backup);
    }
    progress_clear(&target->invocation->progress);
    backup_sort(backup);
    *missing = 0;
    for (size_t at = 0; at < ADDRESS_COUNT; at++) {
        *missing += image->states[at] == BYTE_MISSING;
    }
    return true;
}
