#include "config/tag_row.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include "config/cell_number.h"
#include "config/cell_text.h"
#include "config/text_encoding.h"
#include "protocol/wire/address_map.h"

enum {
    MAX_UNIT_LENGTH = 64,
    MAX_DESCRIPTION_LENGTH = 1024,
    MAX_POLL_MS = 86400000,
};

bool tag_row_error(const struct tag_row *row, const char *format, ...)
{
    char message[800];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    findings_error(row->findings, row->place, row->line, "%s", message);
    return false;
}

/* NULL if the cell is empty or wrong. */
static const char *read_text(const struct tag_row *row, enum tag_column column, size_t max_length)
{
    const char *text = row->cells[column];
    size_t length = strlen(text);

    if (length > max_length) {
        tag_row_error(row, "the %s has %zu bytes; shorten it to %zu", tag_column_name(column),
                      length, max_length);
    } else if (!text_is_printable(text, length)) {
        tag_row_error(row, "the %s \"%s\" holds a line break or a control character; remove it",
                      tag_column_name(column), text);
    } else if (length > 0) {
        return arena_copy(row->arena, text, length);
    }
    return NULL;
}

static const char *read_name(const struct tag_row *row)
{
    const char *name = row->cells[COLUMN_NAME];

    if (*name == '\0') {
        tag_row_error(row, "the name is empty; give the tag one");
    } else if (strpbrk(name, "/+#")) {
        tag_row_error(row,
                      "the name \"%.200s\" has a /, + or #, which MQTT topics reserve; use _ "
                      "instead",
                      name);
    } else if (strcmp(name, ".") == 0 || strcmp(name, "..") == 0) {
        tag_row_error(row, "the name \"%s\" cannot be part of a URL; choose another", name);
    } else {
        return read_text(row, COLUMN_NAME, CONFIG_MAX_TAG_NAME_LENGTH);
    }
    return NULL;
}

/* False for an empty cell too. */
static bool read_number(const struct tag_row *row, enum tag_column column, double *number)
{
    struct reason why;
    return *row->cells[column] != '\0' &&
           (cell_number_parse(row->cells[column], tag_column_name(column), row->decimal_mark,
                              number, &why) ||
            tag_row_error(row, "%s", why.text));
}

/* The column's own unit may be repeated in the cell: "500 ms". */
static void drop_unit(char *cell, const char *unit)
{
    size_t length = strlen(cell);

    if (length > strlen(unit) && strcasecmp(cell + length - strlen(unit), unit) == 0) {
        cell[length - strlen(unit)] = '\0';
        cell_trim(cell);
    }
}

static void read_numbers(const struct tag_row *row, struct ttc_tag *tag)
{
    double poll_ms = 0;

    if (read_number(row, COLUMN_SCALE, &tag->scale) && tag->scale == 0) {
        tag_row_error(row, "a scale of 0 would make every value the same; leave it empty for 1");
    }
    read_number(row, COLUMN_OFFSET, &tag->offset);
    read_number(row, COLUMN_MIN, &tag->min);
    if (read_number(row, COLUMN_MAX, &tag->max) && tag->min > tag->max) {
        tag_row_error(row, "min %g is above max %g; swap them", tag->min, tag->max);
    }
    if (read_number(row, COLUMN_DEADBAND, &tag->deadband) && tag->deadband < 0) {
        tag_row_error(row, "deadband %g is negative; write 0 or more", tag->deadband);
    }
    drop_unit(row->cells[COLUMN_POLL_MS], "ms");
    read_number(row, COLUMN_POLL_MS, &poll_ms);
    if (poll_ms < 0 || poll_ms > MAX_POLL_MS || poll_ms != floor(poll_ms)) {
        tag_row_error(row, "poll_ms is \"%s\"; write whole milliseconds up to %d, or nothing",
                      row->cells[COLUMN_POLL_MS], MAX_POLL_MS);
    } else {
        tag->poll_ms = (uint32_t)poll_ms;
    }
}

static void read_access(const struct tag_row *row, struct ttc_tag *tag)
{
    static const char *const spellings[2][9] = {
        {"", "r", "ro", "read", "read only", "read-only", "readonly", "只读", "读"},
        {"rw", "r/w", "wr", "read/write", "read write", "read-write", "readwrite", "读写", "读/写"},
    };
    const char *text = row->cells[COLUMN_ACCESS];

    for (size_t writable = 0; writable < 2; writable++) {
        for (size_t i = 0; i < sizeof *spellings / sizeof **spellings; i++) {
            if (strcasecmp(text, spellings[writable][i]) == 0) {
                tag->writable = writable;
                return;
            }
        }
    }
    tag_row_error(row, "access is \"%.40s\"; write r or rw", text);
}

static void read_byte_order(const struct tag_row *row, struct ttc_tag *tag)
{
    const char *text = row->cells[COLUMN_BYTE_ORDER];
    struct reason why;

    if (strcmp(text, "大端") == 0 || strcmp(text, "小端") == 0) {
        tag->byte_order = strcmp(text, "大端") == 0 ? TTC_BIG_ENDIAN : TTC_LITTLE_ENDIAN;
    } else if (*text != '\0' && !notation_parse_byte_order(text, &tag->byte_order, &why)) {
        tag_row_error(row, "%s", why.text);
    }
}

/* A column that is filled down with 1 or 0 does no harm. */
static void check_fit_to_type(const struct tag_row *row, struct ttc_tag *tag)
{
    bool is_text = tag->type.kind == TTC_STRING || tag->type.kind == TTC_BYTES;
    bool limited = isfinite(tag->min) || isfinite(tag->max);

    if ((is_text || tag->type.kind == TTC_BOOL) && (ttc_tag_is_scaled(tag) || tag->deadband != 0)) {
        tag_row_error(row,
                      "scale, offset and deadband are for numbers, not for %s; leave them "
                      "empty",
                      row->cells[COLUMN_TYPE]);
    }
    if (is_text && limited) {
        tag_row_error(row, "min and max are for numbers, not for %s; leave them empty",
                      row->cells[COLUMN_TYPE]);
    }
    if (tag->writable && ttc_ranges_overlap(tag->address, tag->type.size, TTC_REGISTER_STATE, 1)) {
        tag_row_error(row, "0xF008 is the device's state, which only a state change may write; set "
                           "access to r");
    }
}

void tag_row_read(struct tag_row *row, struct ttc_tag *tag)
{
    *tag = (struct ttc_tag){.name = read_name(row),
                            .scale = 1,
                            .min = -INFINITY,
                            .max = INFINITY,
                            .byte_order = row->bus->host.byte_order,
                            .bit = TTC_TAG_WHOLE_BYTE};
    bool located = tag_row_read_location(row, tag);

    cell_join_lines(row->cells[COLUMN_DESCRIPTION]);
    tag->description = read_text(row, COLUMN_DESCRIPTION, MAX_DESCRIPTION_LENGTH);
    tag->unit = read_text(row, COLUMN_UNIT, MAX_UNIT_LENGTH);
    read_numbers(row, tag);
    read_access(row, tag);
    read_byte_order(row, tag);
    tag_row_read_labels(row, tag);
    if (located) {
        check_fit_to_type(row, tag);
    }
}
