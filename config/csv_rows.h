/* The rows of a CSV text, one at a time, each with the line that it starts on.
 * Cells are trimmed. A comment is a row whose first cell starts with #, but for what is more likely
 * a mistake: "#1 pump", "#REF!". */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include <csv.h>

enum {
    CSV_MAX_ROW_SIZE = 32 * 1024,
    CSV_MAX_COLUMNS = 256, /* further ones must be empty */
};

struct csv_row {
    size_t line;
    const char *fault; /* cause and cure, or NULL. Such a row is the last */
    bool is_comment;
    size_t count;
    char *cells[CSV_MAX_COLUMNS]; /* valid until the next row */
};

struct csv_rows {
    struct csv_row row;
    /* The rest is private. */
    struct csv_parser parser;
    const char *next;
    size_t next_line;
    bool row_ended;
    size_t used;
    char storage[CSV_MAX_ROW_SIZE + CSV_MAX_COLUMNS];
};

/* Borrows the text, which is as text_decode leaves it. */
void csv_rows_open(struct csv_rows *rows, const char *text, char delimiter);

/* NULL at the end. Rows whose cells are all empty are skipped. */
const struct csv_row *csv_rows_next(struct csv_rows *rows);
void csv_rows_close(struct csv_rows *rows);
