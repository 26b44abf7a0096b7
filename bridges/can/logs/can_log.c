#include "bridges/can/logs/can_log.h"

#include <string.h>

#include "bridges/can/digits.h"
#include "bridges/can/logs/log_line.h"
#include "config/text_encoding.h"

enum {
    END_OF_FILE_MARK = 0x1A, /* of DOS */
    ESCAPE = 0x1B,
    NO_BREAK_SPACE = 0xA0,
    IDEOGRAPHIC_SPACE = 0x3000,
    BYTE_ORDER_MARK = 0xFEFF,
};

void can_log_feed(struct can_log_parser *parser, const void *bytes, size_t length)
{
    parser->ended = length == 0;
    parser->next = bytes;
    parser->end = parser->ended ? parser->next : parser->next + length;
    if (parser->unit_size == 0 && length > 0) {
        const char *encoding = text_evident_encoding((struct file_bytes){bytes, length});
        encoding = encoding ? encoding : "";
        parser->unit_size = strstr(encoding, "UTF-32") ? 4 : strstr(encoding, "UTF-16") ? 2 : 1;
        parser->big_endian = strstr(encoding, "BE") != NULL;
    }
}

static bool next_unit(struct can_log_parser *parser, uint32_t *unit)
{
    while (parser->next != parser->end) {
        unsigned place = parser->unit_filled++;
        place = parser->big_endian ? parser->unit_size - 1 - place : place;
        parser->unit |= (uint32_t)*parser->next++ << 8 * place;
        if (parser->unit_filled == parser->unit_size) {
            *unit = parser->unit;
            parser->unit = parser->unit_filled = 0;
            return true;
        }
    }
    return false;
}

static bool drop_ending(struct can_log_parser *parser, const char *ending)
{
    size_t length = strlen(ending);
    bool found = parser->length >= length &&
                 memcmp(parser->line + parser->length - length, ending, length) == 0;
    parser->length -= found ? length : 0;
    return found;
}

/* Turns the last byte of a mark or a wide space in UTF-8 into that character. */
static uint32_t join_utf8(struct can_log_parser *parser, uint32_t byte)
{
    if (byte == 0xBF && drop_ending(parser, "\xEF\xBB")) {
        return BYTE_ORDER_MARK;
    }
    bool space = (byte == 0xA0 && drop_ending(parser, "\xC2")) ||
                 (byte == 0x80 && drop_ending(parser, "\xE3\x80"));
    return space ? ' ' : byte;
}

/* All that matters in a log is ASCII, so the rest needs no decoding. */
static void append(struct can_log_parser *parser, uint32_t unit)
{
    if (unit == ESCAPE || parser->in_escape) { /* candump -c: colours, which end in 'm' */
        parser->in_escape = unit == ESCAPE || strchr("[;0123456789", (int)(unit & 0x7F));
        return;
    }
    if (unit >= 0x80 && parser->unit_size == 1) {
        unit = join_utf8(parser, unit);
    }
    if (unit == BYTE_ORDER_MARK || unit == END_OF_FILE_MARK) {
        return;
    }
    if (unit == NO_BREAK_SPACE || unit == IDEOGRAPHIC_SPACE) {
        unit = ' ';
    } else if (unit > UINT8_MAX || unit == 0) {
        unit = '?';
    }
    if (parser->length < CAN_LOG_MAX_LINE) {
        parser->line[parser->length++] = (char)unit;
    } else {
        parser->too_long = true;
    }
}

static bool collect_line(struct can_log_parser *parser)
{
    uint32_t unit = 0;

    while (next_unit(parser, &unit)) {
        bool after_cr = parser->after_cr;
        parser->after_cr = unit == '\r';
        if (unit != '\r' && unit != '\n') {
            append(parser, unit);
        } else if (unit == '\r' || !after_cr) {
            return true;
        }
    }
    return parser->ended && parser->length > 0;
}

/* Our own logs mark a gap with a comment, which other programs pass over. */
static bool read_gap(const char *text, struct can_log_entry *entry)
{
    static const char start[] = "# lost ";

    if (strncmp(text, start, strlen(start)) != 0) {
        return false;
    }
    const char *count = text + strlen(start);
    size_t length = strcspn(count, " ");
    if (strcmp(count + length, " frames") != 0 || !digits_parse(count, length, 10, &entry->drops)) {
        return false;
    }
    entry->kind = CAN_LOG_DROPS;
    return true;
}

static bool read_line(struct can_log_parser *parser, struct can_log_entry *entry)
{
    struct can_log_context *context = &parser->context;
    bool indented = parser->line[0] == '\t';
    struct log_line line;

    if (read_gap(parser->line, entry)) {
        return true;
    }
    log_line_split(&line, parser->line);
    if (line.count == 0) {
        return false;
    }
    if (parser->too_long) {
        return log_flaw(entry, "the line is over 2000 characters long; is this a text log?");
    }
    if (asc_recognizes(&line)) {
        return asc_read(&line, context, entry);
    }
    candump_read(&line, entry);
    if (entry->kind == CAN_LOG_UNREADABLE && indented && context->after_error_frame) {
        return false; /* candump -e explains an error frame on the lines below it */
    }
    context->after_error_frame = entry->kind == CAN_LOG_FRAME && entry->frame.error;
    return true;
}

bool can_log_next(struct can_log_parser *parser, struct can_log_entry *entry)
{
    while (collect_line(parser)) {
        parser->line[parser->length] = '\0';
        *entry = (struct can_log_entry){.line = ++parser->line_number, .channel = ""};
        bool found = read_line(parser, entry);
        parser->length = 0;
        parser->too_long = parser->in_escape = false;
        if (found) {
            return true;
        }
    }
    return false;
}
