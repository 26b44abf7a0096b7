/* The header of a tag file: where it is, what separates its cells, and which column is which. */
#pragma once

#include "config/csv_rows.h"
#include "config/findings.h"

enum tag_column {
    COLUMN_NAME,
    COLUMN_ADDRESS,
    COLUMN_TYPE, /* the last that is required */
    COLUMN_DEVICE,
    COLUMN_BIT,
    COLUMN_UNIT,
    COLUMN_DESCRIPTION,
    COLUMN_LABELS,
    COLUMN_ACCESS,
    COLUMN_BYTE_ORDER,
    COLUMN_SCALE, /* from here on they hold numbers */
    COLUMN_OFFSET,
    COLUMN_MIN,
    COLUMN_MAX,
    COLUMN_DEADBAND,
    COLUMN_POLL_MS,
    COLUMN_COUNT
};

enum {
    TAG_MAX_ROWS_ABOVE_HEADER = 100
};

struct tag_columns {
    char delimiter;
    size_t line;
    size_t width;                   /* cells in the header */
    size_t positions[COLUMN_COUNT]; /* SIZE_MAX: absent */
};

const char *tag_column_name(enum tag_column column);

/* Reports a header that is missing or wrong, and columns that are ignored. */
bool tag_columns_find(const char *text, const char *place, struct findings *findings,
                      struct tag_columns *columns);

/* Quietly: whether the text has a header at all. */
bool tag_columns_exist(const char *text);

/* True if the row is the header over again, as in files that were joined. */
bool tag_columns_repeat(const struct tag_columns *columns, const struct csv_row *row);
