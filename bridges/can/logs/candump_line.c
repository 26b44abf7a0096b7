/* (1797824381.164000) can0 10035CF1#11223344               the log format
 * (2026-12-21 03:39:41.164000) can0 10035CF1 [4] 11 22 33 44  the screen format */
#include <string.h>

#include "bridges/can/digits.h"
#include "bridges/can/linux_id.h"
#include "bridges/can/logs/log_line.h"

/* The functions that return a string return a flaw, or NULL. */

#define NOT_A_FRAME                                                                                \
    "not a frame; expected \"(TIME) can0 10035CF1#1122\", \"can0 10035CF1 [2] 11 22\" or Vector "  \
    "ASC"
#define CAN_XL "a CAN XL frame; only classic CAN and CAN FD are read"

enum {
    UNIX_TIME_DIGITS = 9 /* candump pads a Unix time to ten, and a relative one to three */
};

static const char *read_date(const char *day, const char *time, int64_t *us)
{
    struct tm date = {0};

    day = log_scan_number(day, 9999, &date.tm_year);
    day = log_scan_number(day && *day == '-' ? day + 1 : NULL, 12, &date.tm_mon);
    day = log_scan_number(day && *day == '-' ? day + 1 : NULL, 31, &date.tm_mday);
    time = log_scan_time_of_day(time, &date, us);
    date.tm_year -= 1900;
    date.tm_mon--;
    return day && *day == '\0' && time && log_add_date(date, us) ? time : NULL;
}

static bool read_time(struct log_line *line, struct can_log_entry *entry)
{
    const char *text = log_line_take(line) + 1;
    const char *rest = NULL;

    entry->clock = CAN_LOG_UNIX;
    if (strchr(text, '-')) {
        rest = read_date(text, log_line_take(line), &entry->time_us);
    } else {
        rest = log_scan_seconds(text, &entry->time_us);
        if (strcspn(text, ".,)") < UNIX_TIME_DIGITS && !strchr(log_line_peek(line, 1), '#')) {
            entry->clock = CAN_LOG_RELATIVE;
        }
    }
    return rest && strcmp(rest, ")") == 0;
}

static const char *read_identifier(const char *text, size_t length, struct ttc_frame *frame)
{
    uint64_t id = 0;

    if ((length != 3 && length != 8) || !digits_parse(text, length, 16, &id)) {
        return "the identifier is not 3 or 8 hex digits";
    }
    if (length == 3 ? id > CAN_SFF_MASK : (id & CAN_RTR_FLAG) != 0) {
        return "the identifier is too large for CAN";
    }
    *frame = frame_of_linux_id(length == 8 ? (uint32_t)id | CAN_EFF_FLAG : (uint32_t)id);
    return NULL;
}

/* Eight bytes may be followed by the length code that they were sent with: _9 to _F. */
static bool is_end_of_data(const char *text, const struct ttc_frame *frame)
{
    uint64_t code = 0;
    return *text == '\0' || (*text == '_' && frame->length == TTC_CLASSIC_MAX_LENGTH &&
                             digits_parse(text + 1, 1, 16, &code) && text[2] == '\0');
}

static const char *read_compact_data(const char *text, struct ttc_frame *frame)
{
    uint64_t number = 0;

    if (*text == 'R' || *text == 'r') {
        frame->remote = true;
        text += digits_parse(text + 1, 1, 10, &number) ? 2 : 1;
        frame->length = (uint8_t)number;
        return number <= TTC_CLASSIC_MAX_LENGTH && is_end_of_data(text, frame)
                   ? NULL
                   : "a remote frame's length is not 0 to 8";
    }
    if (*text == '#') {
        if (!digits_parse(text + 1, 1, 16, &number)) {
            return "\"##\" is not followed by an FD frame's flags digit";
        }
        frame->fd = true;
        frame->bit_rate_switch = (number & CANFD_BRS) != 0;
        text += 2;
    }
    for (text += *text == '.'; !is_end_of_data(text, frame); text += text[2] == '.' ? 3 : 2) {
        uint8_t byte = 0;
        if (!digits_parse_bytes(text, 1, &byte)) {
            return "the data is not pairs of hex digits; was the line cut short?";
        }
        if (frame->length == (frame->fd ? TTC_FD_MAX_LENGTH : TTC_CLASSIC_MAX_LENGTH)) {
            return "too much data: 8 bytes at most, or 64 after \"##\"";
        }
        frame->data[frame->length++] = byte;
    }
    return NULL;
}

static const char *read_compact(struct log_line *line, struct ttc_frame *frame)
{
    const char *word = log_line_take(line);
    size_t id_length = strcspn(word, "#");

    if (strchr(word, ':')) {
        return CAN_XL;
    }
    const char *flaw = read_identifier(word, id_length, frame);
    flaw = flaw ? flaw : read_compact_data(word + id_length + 1, frame);
    if (!log_line_accept(line, "R")) { /* the direction, from candump -x */
        log_line_accept(line, "T");
    }
    return flaw || line->at == line->count ? flaw : "there is more text after the frame";
}

/* Hex, or binary (-i). Swapped bytes (-S) are one word, joined by backticks. */
static bool read_screen_data(struct log_line *line, struct ttc_frame *frame)
{
    bool swapped = frame->length > 1 && strchr(log_line_peek(line, 0), '`');
    const char *text = swapped ? log_line_take(line) : "";

    for (size_t i = 0; i < frame->length; i++) {
        uint64_t byte = 0;
        text = swapped ? text + (*text == '`') : log_line_take(line);
        size_t count = strcspn(text, "`");
        if ((count != 2 && count != 8) || !digits_parse(text, count, count == 2 ? 16 : 2, &byte)) {
            return false;
        }
        frame->data[swapped ? frame->length - 1 - i : i] = (uint8_t)byte;
        text += count;
    }
    const char *next = log_line_peek(line, 0);
    return *text == '\0' &&
           (*next == '\0' || *next == '\'' || *next == '`' || log_line_accept(line, "ERRORFRAME"));
}

static const char *read_screen(struct log_line *line, struct ttc_frame *frame)
{
    bool bit_rate_switch = false;
    uint64_t length = 0;

    if (log_line_accept(line, "RX") || log_line_accept(line, "TX")) {
        bit_rate_switch = *log_line_take(line) == 'B';
        log_line_take(line);
    }
    const char *id = log_line_take(line);
    const char *size = log_line_take(line);
    bool is_code = *size == '{'; /* candump -8 */
    if (*size != '[' && !is_code) {
        return NOT_A_FRAME;
    }
    size_t digits = strcspn(size + 1, "]}");
    const char *flaw = digits == 4 ? CAN_XL : read_identifier(id, strlen(id), frame);
    if (flaw) {
        return flaw;
    }
    frame->fd = digits == 2;
    frame->bit_rate_switch = frame->fd && bit_rate_switch;
    size_t longest = frame->fd ? TTC_FD_MAX_LENGTH : TTC_CLASSIC_MAX_LENGTH;
    if (strlen(size) != digits + 2 || !digits_parse(size + 1, digits, is_code ? 16 : 10, &length) ||
        (length > longest && !is_code)) {
        return "the length is not [0] to [8], or for FD [00] to [64]";
    }
    frame->length = (uint8_t)(length < longest ? length : longest);
    frame->remote = !frame->fd && log_line_accept(line, "remote");
    return frame->remote || read_screen_data(line, frame)
               ? NULL
               : "the data is not as many hex bytes as the length says; was the line cut short?";
}

static const char *read_frame(struct log_line *line, struct can_log_entry *entry)
{
    if (*log_line_peek(line, 0) == '(' && !read_time(line, entry)) {
        return "the time is neither (1797824381.164000) nor (2026-12-21 03:39:41.164000)";
    }
    if (!strchr(log_line_peek(line, 0), '#') && *log_line_peek(line, 1) != '[') {
        entry->channel = log_line_take(line);
    }
    return strchr(log_line_peek(line, 0), '#') ? read_compact(line, &entry->frame)
                                               : read_screen(line, &entry->frame);
}

void candump_read(struct log_line *line, struct can_log_entry *entry)
{
    const char *flaw = NULL;

    if (log_line_accept(line, "DROPCOUNT:")) {
        const char *count = log_line_peek(line, 1);
        entry->kind = CAN_LOG_DROPS;
        flaw = digits_parse(count, strlen(count), 10, &entry->drops) ? NULL : NOT_A_FRAME;
    } else {
        flaw = read_frame(line, entry);
    }
    if (flaw) {
        log_flaw(entry, flaw);
    }
}
