/* Where a device differs from a backup, in pieces that one frame can write. */
#pragma once

#include "gateway/backup/target.h"

/* From a piece's first differing byte to its last. Written one by one, the bytes of a value would
 * pass through values that nobody asked for, and that the device may clamp. */
struct difference {
    uint16_t address;
    size_t length;
    const uint8_t *wanted;
    const uint8_t *found;
    const char *note; /* the entry's */
};

/* In address order. The state after reset always has a piece of its own. */
struct differences {
    struct difference *items;
    size_t count;
    size_t compared; /* bytes */
};

/* Reads all the backup's registers from the device. `doing` names that in the progress line.
 * The result belongs to the invocation's arena. On false, the invocation's reply says why. */
bool differences_find(const struct target *target, const struct backup *backup, const char *doing,
                      struct differences *differences);

/* "address", "data" (the backup's) and "found". */
void difference_write_members(const struct difference *difference, struct json_writer *json);

/* The member "differences" with --json; else a table. */
void differences_report(const struct target *target, const struct differences *differences,
                        struct json_writer *json);
