/* One row of a tag file as a tag, for config/ alone. */
#pragma once

#include "config/arena.h"
#include "config/config.h"
#include "config/notation.h"
#include "config/tag_columns.h"

struct tag_row {
    char *cells[COLUMN_COUNT]; /* "" where absent; reading changes them */
    size_t line;
    const char *place;
    char decimal_mark; /* the file's: '.', ',' or 0 for unknown */
    const struct bus_config *bus;
    struct arena *arena; /* for the tag's strings */
    struct findings *findings;
};

/* Reports every mistake in the row. tag->name is set whenever the name itself is good. */
void tag_row_read(struct tag_row *row, struct ttc_tag *tag);

/* Its parts. Where the tag lies: false if its type or address is wrong. Then its labels. */
bool tag_row_read_location(struct tag_row *row, struct ttc_tag *tag);
void tag_row_read_labels(struct tag_row *row, struct ttc_tag *tag);

/* Returns false. */
bool tag_row_error(const struct tag_row *row, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
