/* Ranges of registers: as users write them, and read into a backup's entries. */
#pragma once

#include "gateway/backup/target.h"

struct range {
    size_t first;
    size_t length;
    const char *note;   /* or NULL */
    bool may_be_absent; /* as a whole */
};

/* FIRST-LAST, FIRST+LENGTH or one address. */
bool range_parse(const char *text, struct arena *arena, struct range *range, struct reason *why);

/* Sets the backup's entries, and counts the bytes that the device turned out not to have. Where
 * ranges overlap, the earlier one has the bytes. On false, the invocation's reply says why. */
bool ranges_read(const struct target *target, const struct range *ranges, size_t count,
                 bool skips_missing, struct backup *backup, size_t *missing);
