#include "config/tag_file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "config/cell_number.h"
#include "config/cell_text.h"
#include "config/tag_encoding.h"
#include "config/tag_row.h"
#include "protocol/wire/address_map.h"

#define VERSION_LINE "# ttgate tags "

/* What is legal but probably not meant. One may hold for every row, so each is shown only a few
 * times: warnings must not crowd out the errors. */
enum doubt {
    DOUBT_HEADING,
    DOUBT_COMMENT,
    DOUBT_NOT_WRITABLE,
    DOUBT_NO_OWN_ADDRESS,
    DOUBT_NOT_POLLED,
    DOUBT_NUMERIC_UNIT,
    DOUBT_COUNT
};

enum {
    MAX_WARNINGS_PER_DOUBT = 10
};

static const char *const doubts[DOUBT_COUNT] = {
    [DOUBT_HEADING] = "has no address and no type, so it is skipped; start a heading with #",
    [DOUBT_COMMENT] = "is skipped, since its row starts with #; to keep it, start that cell "
                      "otherwise",
    [DOUBT_NOT_WRITABLE] = "is rw, but outside the bus's writable ranges, so writes will be "
                           "refused; widen writable, or set access to r",
    [DOUBT_NO_OWN_ADDRESS] = "is rw in system space, where the gateway writes under its own "
                             "address; give the bus an address, such as 0x06",
    [DOUBT_NOT_POLLED] = "has poll_ms, but the bus is \"access: listen\", so it is never polled",
    [DOUBT_NUMERIC_UNIT] = "has a number for its unit; if a decimal comma split a cell, put that "
                           "cell in quotes",
};

struct name_slot {
    const char *name;
    size_t line;
};

struct tag_reader {
    const char *text;
    struct tag_columns columns;
    struct tag_row row;
    struct ttc_tag *tags;
    size_t tag_count;
    struct name_slot *names; /* open addressing; never more than half full */
    size_t name_slots;
    size_t doubt_counts[DOUBT_COUNT];
};

static void doubt(struct tag_reader *reader, enum doubt kind, const char *name)
{
    const struct tag_row *row = &reader->row;
    size_t count = ++reader->doubt_counts[kind];

    if (count <= MAX_WARNINGS_PER_DOUBT) {
        findings_warning(row->findings, row->place, row->line, "\"%.200s\" %s%s", name,
                         doubts[kind],
                         count == MAX_WARNINGS_PER_DOUBT ? " (no more of these are shown)" : "");
    }
}

/* Picks the row's cells by column, and returns how many have content. */
static size_t pick_cells(struct tag_reader *reader, const struct csv_row *source)
{
    size_t filled = 0;

    reader->row.line = source->line;
    for (enum tag_column column = 0; column < COLUMN_COUNT; column++) {
        size_t position = reader->columns.positions[column];
        char *cell =
            position < source->count ? source->cells[position] : strchr(source->cells[0], '\0');
        bool is_text = column == COLUMN_NAME || column == COLUMN_UNIT ||
                       column == COLUMN_DESCRIPTION || column == COLUMN_LABELS;
        cell = is_text ? cell : cell_fold(cell);
        /* A dash is how people write "none". */
        cell += strcmp(cell, "-") == 0 && (!is_text || column == COLUMN_LABELS);
        reader->row.cells[column] = cell;
        filled += *cell != '\0';
    }
    return filled;
}

static bool is_newer_version(const struct tag_reader *reader, const struct csv_row *source)
{
    const char *cell = source->cells[0];

    if (strncasecmp(cell, VERSION_LINE, strlen(VERSION_LINE)) != 0) {
        return false;
    }
    unsigned long version = strtoul(cell + strlen(VERSION_LINE), NULL, 10);
    if (version > TAG_FILE_VERSION) {
        findings_error(reader->row.findings, reader->row.place, source->line,
                       "the file has format version %lu, and this ttgate reads up to %d; upgrade "
                       "ttgate",
                       version, TAG_FILE_VERSION);
    }
    return version > TAG_FILE_VERSION;
}

/* The first pass: the version, the number of rows, and the decimal mark that the numbers show. */
static bool survey(struct tag_reader *reader, size_t *row_count)
{
    struct csv_rows rows;
    bool seen_point = false;
    bool seen_comma = false;
    bool readable = true;

    csv_rows_open(&rows, reader->text, reader->columns.delimiter);
    for (const struct csv_row *row; readable && (row = csv_rows_next(&rows)) && !row->fault;) {
        if (row->is_comment) {
            readable = !is_newer_version(reader, row);
        } else if (row->line > reader->columns.line && pick_cells(reader, row) > 0) {
            for (enum tag_column column = COLUMN_SCALE; column < COLUMN_COUNT; column++) {
                char mark = cell_number_proven_mark(reader->row.cells[column]);
                seen_point |= mark == '.';
                seen_comma |= mark == ',';
            }
            readable = ++*row_count <= CONFIG_MAX_TAGS ||
                       tag_row_error(&reader->row, "more than %d tags on one bus; use fewer",
                                     CONFIG_MAX_TAGS);
        }
    }
    csv_rows_close(&rows);
    /* Where the comma is the decimal mark, spreadsheets do not separate cells with it. */
    seen_point |= !seen_comma && reader->columns.delimiter == ',';
    reader->row.decimal_mark = (char)(seen_point == seen_comma ? 0 : seen_point ? '.' : ',');
    return readable;
}

static void claim_name(struct tag_reader *reader, const char *name)
{
    uint32_t hash = 2166136261U; /* FNV-1a */
    for (const char *next = name; *next != '\0'; next++) {
        hash = (hash ^ (unsigned char)*next) * 16777619U;
    }
    size_t index = hash % reader->name_slots;
    for (; reader->names[index].name; index = (index + 1) % reader->name_slots) {
        if (strcmp(reader->names[index].name, name) == 0) {
            tag_row_error(&reader->row, "the name \"%s\" is already on line %zu; rename one", name,
                          reader->names[index].line);
            return;
        }
    }
    reader->names[index] = (struct name_slot){name, reader->row.line};
}

static bool lies_in_writable(const struct bus_config *bus, const struct ttc_tag *tag)
{
    uint32_t next = tag->address;
    uint32_t end = next + tag->type.size;

    /* Neighbouring ranges may cover it between them, in any order. */
    for (size_t i = 0; next < end && i < bus->writable_count;) {
        bool covers = next >= bus->writable[i].first && next <= bus->writable[i].last;
        next = covers ? bus->writable[i].last + 1U : next;
        i = covers ? 0 : i + 1;
    }
    return next >= end;
}

static void weigh_doubts(struct tag_reader *reader, const struct ttc_tag *tag)
{
    const struct bus_config *bus = reader->row.bus;

    if (tag->writable && !lies_in_writable(bus, tag)) {
        doubt(reader, DOUBT_NOT_WRITABLE, tag->name);
    } else if (tag->writable && bus->host.access == TTC_ACCESS_WRITE && bus->host.address == 0 &&
               ttc_space_of(tag->address) == TTC_SPACE_SYSTEM) {
        doubt(reader, DOUBT_NO_OWN_ADDRESS, tag->name);
    }
    if (tag->poll_ms > 0 && bus->host.access == TTC_ACCESS_LISTEN) {
        doubt(reader, DOUBT_NOT_POLLED, tag->name);
    }
    if (tag->unit && tag->unit[strspn(tag->unit, "0123456789")] == '\0' &&
        reader->columns.delimiter == ',') {
        doubt(reader, DOUBT_NUMERIC_UNIT, tag->name);
    }
}

static bool is_wider_than_header(const struct tag_reader *reader, const struct csv_row *source)
{
    for (size_t i = reader->columns.width; i < source->count; i++) {
        if (*source->cells[i] != '\0') {
            return true;
        }
    }
    return false;
}

static void read_row(struct tag_reader *reader, const struct csv_row *source)
{
    struct tag_row *row = &reader->row;
    bool is_header = tag_columns_repeat(&reader->columns, source);
    size_t filled = pick_cells(reader, source);
    size_t errors_before = row->findings->error_count;
    const char *name = row->cells[COLUMN_NAME];

    if (is_header) {
        return;
    }
    if (is_wider_than_header(reader, source)) {
        tag_row_error(row,
                      "the row has more cells than the header's %zu; put quotes around a cell "
                      "that holds a \"%c\"",
                      reader->columns.width, reader->columns.delimiter);
    } else if (source->count == 1 && strcasestr(source->cells[0], "0x") &&
               (strpbrk(source->cells[0], ",;\t") || strstr(source->cells[0], "，"))) {
        tag_row_error(row, "the row is all one cell; separate its cells as the header does");
    } else if (filled == 1 && *name != '\0') {
        doubt(reader, DOUBT_HEADING, name);
    } else if (filled > 0) {
        struct ttc_tag *tag = &reader->tags[reader->tag_count++];
        tag_row_read(row, tag);
        if (tag->name) {
            claim_name(reader, tag->name);
        }
        if (tag->name && row->findings->error_count == errors_before) {
            weigh_doubts(reader, tag);
        }
    }
}

/* Where the first column is free text, "# of starts" may not be meant as a comment. */
static void weigh_comment(struct tag_reader *reader, const struct csv_row *source)
{
    const size_t *positions = reader->columns.positions;
    const struct tag_row *row = &reader->row;

    pick_cells(reader, source);
    if (positions[COLUMN_NAME] > 0 && positions[COLUMN_ADDRESS] > 0 &&
        *row->cells[COLUMN_NAME] != '\0' && *row->cells[COLUMN_ADDRESS] != '\0' &&
        *row->cells[COLUMN_TYPE] != '\0') {
        doubt(reader, DOUBT_COMMENT, row->cells[COLUMN_NAME]);
    }
}

static void read_rows(struct tag_reader *reader, size_t row_count, struct arena *scratch)
{
    struct csv_rows rows;

    reader->tags = arena_allocate(reader->row.arena, row_count, sizeof *reader->tags);
    reader->name_slots = 2 * row_count + 1;
    reader->names = arena_allocate(scratch, reader->name_slots, sizeof *reader->names);
    csv_rows_open(&rows, reader->text, reader->columns.delimiter);
    for (const struct csv_row *row; (row = csv_rows_next(&rows));) {
        if (row->fault) {
            findings_error(reader->row.findings, reader->row.place, row->line, "%s", row->fault);
        } else if (row->line > reader->columns.line) {
            (row->is_comment ? weigh_comment : read_row)(reader, row);
        }
    }
    csv_rows_close(&rows);
}

bool tag_file_parse(const char *place, struct file_bytes file, const char *encoding,
                    struct bus_config *bus, struct arena *arena, struct findings *findings)
{
    struct tag_reader reader = {
        .row = {.place = place, .bus = bus, .arena = arena, .findings = findings}};
    struct arena scratch = {0};
    size_t errors_before = findings->error_count;
    size_t row_count = 0;

    if (file.size > TAG_FILE_MAX_SIZE) {
        findings_error(findings, place, 0, "is larger than the limit of %d KiB",
                       TAG_FILE_MAX_SIZE / 1024);
    } else if ((reader.text = tag_encoding_decode(place, file, encoding, &scratch, findings)) &&
               tag_columns_find(reader.text, place, findings, &reader.columns) &&
               survey(&reader, &row_count)) {
        read_rows(&reader, row_count, &scratch);
    }
    arena_free(&scratch);
    bool good = findings->error_count == errors_before;
    bus->tags = good ? reader.tags : NULL;
    bus->tag_count = good ? reader.tag_count : 0;
    return good;
}
