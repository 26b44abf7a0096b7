#include "config/csv_rows.h"

#include <ctype.h>
#include <string.h>

#include "config/cell_text.h"

#define OPEN_QUOTE                                                                                 \
    "a quote opens a cell here and does not close it; close it, and write a quote inside a cell "  \
    "twice (\"\")"

static void add_cell(void *bytes, size_t length, void *context)
{
    struct csv_rows *rows = context;
    struct csv_row *row = &rows->row;

    if (row->count == CSV_MAX_COLUMNS || length >= sizeof rows->storage - rows->used) {
        row->fault = length > 0 ? "the row has more than 256 columns; remove some" : row->fault;
        return;
    }
    char *cell = rows->storage + rows->used;
    if (length > 0) {
        memcpy(cell, bytes, length);
    }
    cell[length] = '\0';
    rows->used += length + 1;
    row->cells[row->count++] = cell_trim(cell);
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    ((struct csv_rows *)context)->row_ended = true;
}

/* libcsv would take the tab for padding too, even where it separates cells. */
static int is_padding(unsigned char character)
{
    return character == ' ';
}

void csv_rows_open(struct csv_rows *rows, const char *text, char delimiter)
{
    csv_init(&rows->parser, 0);
    csv_set_delim(&rows->parser, (unsigned char)delimiter);
    csv_set_space_func(&rows->parser, is_padding);
    rows->next = text;
    rows->next_line = 1;
}

/* #REF!, #NAME? and #N/A, in any of a spreadsheet's languages. */
static bool starts_formula_error(const char *text)
{
    size_t length = strcspn(text, ",;\t|\n");

    if (strcspn(text, " abcdefghijklmnopqrstuvwxyz,;\t|\n") < length) {
        return false;
    }
    return strchr("!?", text[length - 1]) || (length == 3 && strncmp(text, "#NV", 3) == 0) ||
           (length == 4 && strncmp(text, "#N/", 3) == 0);
}

static bool starts_comment(const char *text)
{
    return *text == '#' && !isdigit((unsigned char)text[1]) && !starts_formula_error(text);
}

/* Takes lines until the row ends. Quotes in a comment mean nothing. */
static void read_row(struct csv_rows *rows)
{
    struct csv_row *row = &rows->row;
    const char *start = rows->next;

    csv_set_quote(&rows->parser, starts_comment(start) ? '\0' : '"');
    csv_set_opts(&rows->parser, CSV_REPALL_NL);
    while (!rows->row_ended && !row->fault) {
        const char *line = rows->next;
        size_t length = strcspn(line, "\n");
        rows->next += length + (line[length] == '\n');
        rows->next_line++;
        if (rows->next - start > CSV_MAX_ROW_SIZE) {
            row->fault = line == start ? "the row is longer than 32 KiB; shorten it" : OPEN_QUOTE;
        } else if (*line == '\0' ||
                   csv_parse(&rows->parser, line, length, add_cell, end_row, rows) != length ||
                   csv_parse(&rows->parser, "\n", 1, add_cell, end_row, rows) != 1) {
            row->fault = OPEN_QUOTE;
        }
        /* A stray quote, as in 5" pipe, is harmless within a line. One that was left open must not
         * swallow the rows up to the next quote. */
        csv_set_opts(&rows->parser, CSV_REPALL_NL | CSV_STRICT);
    }
}

const struct csv_row *csv_rows_next(struct csv_rows *rows)
{
    struct csv_row *row = &rows->row;

    while (*rows->next != '\0') {
        row->line = rows->next_line;
        row->fault = NULL;
        row->count = 0;
        rows->used = 0;
        rows->row_ended = false;
        read_row(rows);
        row->is_comment = row->count > 0 && starts_comment(row->cells[0]);
        if (row->fault) {
            rows->next = "";
            return row;
        }
        for (size_t i = 0; i < row->count; i++) {
            if (*row->cells[i] != '\0') {
                return row;
            }
        }
    }
    return NULL;
}

void csv_rows_close(struct csv_rows *rows)
{
    csv_free(&rows->parser);
}
