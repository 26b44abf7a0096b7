/* Vector ASC:
 *   0.015991 1  10035CF1x  Rx  d 4 11 22 33 44
 *   0.017000 CANFD 1 Rx 10035CF1x [NAME] BRS ESI CODE LENGTH DATA... DURATION BITS FLAGS ... */
#include <linux/can.h>
#include <linux/can/error.h>
#include <string.h>
#include <strings.h>

#include "bridges/can/digits.h"
#include "bridges/can/logs/log_line.h"

/* The functions that return a string return a flaw, or NULL. */

#define BAD_DATA "the data is not as many bytes as the length says; was the line cut short?"

enum {
    FLAG_REMOTE = 0x10,
    FLAG_FD = 0x1000
};

static bool word_is(const struct log_line *line, size_t ahead, const char *word)
{
    return strcasecmp(log_line_peek(line, ahead), word) == 0;
}

static bool parse_word(const char *word, unsigned base, uint64_t max, uint64_t *value)
{
    return digits_parse(word, strlen(word), base, value) && *value <= max;
}

static bool is_header(const struct log_line *line)
{
    return word_is(line, 0, "date") || word_is(line, 0, "base") ||
           word_is(line, 1, "Triggerblock") || word_is(line, 1, "events") ||
           word_is(line, 2, "events");
}

bool asc_recognizes(const struct log_line *line)
{
    int64_t us = 0;
    const char *first = log_line_peek(line, 0);
    const char *rest = log_scan_seconds(first, &us);

    return rest ? *rest == '\0' && strpbrk(first, ".,") : *first != '(' && is_header(line);
}

/* From 0; -1 if unknown. Vector's tools write English or German. */
static int month_of(const char *word)
{
    static const char *const names[][2] = {
        {"Jan", "Jan"}, {"Feb", "Feb"}, {"Mar", "Mrz"}, {"Apr", "Apr"},
        {"May", "Mai"}, {"Jun", "Jun"}, {"Jul", "Jul"}, {"Aug", "Aug"},
        {"Sep", "Sep"}, {"Oct", "Okt"}, {"Nov", "Nov"}, {"Dec", "Dez"},
    };
    for (int month = 0; month < 12; month++) {
        if (strcasecmp(word, names[month][0]) == 0 || strcasecmp(word, names[month][1]) == 0) {
            return month;
        }
    }
    return strncmp(word, "M?", 2) == 0 ? 2 : -1; /* with an umlaut */
}

/* Mon Dec 21 03:39:41.164 am 2026. Without a date that can be read, times stay relative. */
static void read_start(struct log_line *line, struct can_log_context *context)
{
    struct tm date = {0};
    int64_t us = 0;

    log_line_take(line);
    date.tm_mon = month_of(log_line_take(line));
    if (!log_scan_number(log_line_take(line), 31, &date.tm_mday) ||
        !log_scan_time_of_day(log_line_take(line), &date, &us)) {
        return;
    }
    if (log_line_accept(line, "pm")) {
        date.tm_hour = date.tm_hour % 12 + 12;
    } else if (log_line_accept(line, "am")) {
        date.tm_hour %= 12;
    }
    if (log_scan_number(log_line_take(line), 9999, &date.tm_year)) {
        date.tm_year -= 1900;
        if (log_add_date(date, &us)) {
            context->asc_dated = true;
            context->asc_start_us = us;
        }
    }
}

static bool read_header(struct log_line *line, struct can_log_context *context,
                        struct can_log_entry *entry)
{
    if (log_line_accept(line, "date")) {
        *context = (struct can_log_context){0};
        read_start(line, context);
    } else if (log_line_accept(line, "base")) {
        context->asc_decimal = word_is(line, 0, "dec");
        context->asc_deltas = word_is(line, 2, "relative");
        if (!context->asc_decimal && !word_is(line, 0, "hex")) {
            return log_flaw(entry, "the base is neither hex nor dec; reading on in hex");
        }
    } else if (log_line_accept(line, "Begin") && !context->asc_triggered) {
        log_line_take(line);
        read_start(line, context);
        context->asc_triggered = true;
    }
    context->asc = true;
    return false;
}

static bool read_identifier(const char *word, unsigned base, struct ttc_frame *frame)
{
    size_t length = strcspn(word, "xX");
    uint64_t id = 0;

    frame->extended = word[length] != '\0';
    if (!digits_parse(word, length, base, &id) || (frame->extended && word[length + 1] != '\0') ||
        id > (frame->extended ? CAN_EFF_MASK : CAN_SFF_MASK)) {
        return false;
    }
    frame->id = (uint32_t)id;
    return true;
}

/* A log with symbolic names has the number at the end of the line: ID = 268655857x. */
static bool find_identifier(const struct log_line *line, struct ttc_frame *frame)
{
    for (size_t ahead = 0; line->at + ahead < line->count; ahead++) {
        if (word_is(line, ahead, "ID") && word_is(line, ahead + 1, "=")) {
            return read_identifier(log_line_peek(line, ahead + 2), 10, frame);
        }
    }
    return false;
}

static bool read_data(struct log_line *line, unsigned base, struct ttc_frame *frame)
{
    for (size_t i = 0; i < frame->length; i++) {
        const char *word = log_line_take(line);
        uint64_t byte = 0;
        if (!parse_word(word, base, UINT8_MAX, &byte) || (base == 16 && strlen(word) != 2)) {
            return false;
        }
        frame->data[i] = (uint8_t)byte;
    }
    return true;
}

static uint8_t classic_length(uint64_t code)
{
    return code < TTC_CLASSIC_MAX_LENGTH ? (uint8_t)code : TTC_CLASSIC_MAX_LENGTH;
}

static const char *read_classic(struct log_line *line, unsigned base, struct ttc_frame *frame)
{
    uint64_t code = 0;
    uint64_t surplus = 0;

    if (!read_identifier(log_line_take(line), base, frame) && !find_identifier(line, frame)) {
        return "the identifier is no 11-bit number, nor a 29-bit one with an x; export the log "
               "with numeric identifiers";
    }
    if (!log_line_accept(line, "Rx") && !log_line_accept(line, "Tx")) {
        return "the identifier is not followed by Rx or Tx";
    }
    frame->remote = log_line_accept(line, "r");
    if (!frame->remote && !log_line_accept(line, "d")) {
        return "the direction is not followed by d or r";
    }
    bool has_code = parse_word(log_line_take(line), 16, 0x15, &code);
    frame->length = has_code ? classic_length(code) : 0;
    if (frame->remote) {
        return NULL;
    }
    return has_code && read_data(line, base, frame) &&
                   !parse_word(log_line_peek(line, 0), base, UINT8_MAX, &surplus)
               ? NULL
               : BAD_DATA;
}

static const char *read_fd(struct log_line *line, unsigned base, struct ttc_frame *frame)
{
    uint64_t switched = 0;
    uint64_t passive = 0;
    uint64_t code = 0;
    uint64_t length = 0;
    uint64_t flags = 0;

    if (!read_identifier(log_line_take(line), base, frame)) {
        return "the identifier is no 11-bit number, nor a 29-bit one with an x";
    }
    if (!word_is(line, 0, "0") && !word_is(line, 0, "1")) {
        log_line_take(line); /* the symbolic name */
    }
    if (!parse_word(log_line_take(line), 10, 1, &switched) ||
        !parse_word(log_line_take(line), 10, 1, &passive) ||
        !parse_word(log_line_take(line), 16, 0x15, &code) ||
        !parse_word(log_line_take(line), 10, TTC_FD_MAX_LENGTH, &length)) {
        return "the identifier is not followed by BRS, ESI, a length code and a length";
    }
    frame->length = (uint8_t)length;
    if (!read_data(line, base, frame)) {
        return BAD_DATA;
    }
    /* Classic frames of an FD channel have this form too. Some writers leave the flags 0. */
    bool has_flags = parse_word(log_line_peek(line, 2), 16, UINT32_MAX, &flags);
    frame->fd = !has_flags || (flags & FLAG_FD) || switched || length > TTC_CLASSIC_MAX_LENGTH;
    frame->bit_rate_switch = switched;
    if (!frame->fd && (flags & FLAG_REMOTE)) {
        frame->remote = true;
        frame->length = classic_length(code);
    }
    return NULL;
}

/* True if a channel's event is a frame, or what is left of one. */
static bool looks_like_frame(const struct log_line *line, unsigned base)
{
    struct ttc_frame unused;
    return line->at == line->count || word_is(line, 1, "Rx") || word_is(line, 1, "Tx") ||
           read_identifier(log_line_peek(line, 0), base, &unused);
}

static void read_time(struct log_line *line, struct can_log_context *context,
                      struct can_log_entry *entry)
{
    const int64_t latest_us = INT64_MAX / 4;
    int64_t us = 0;

    log_scan_seconds(log_line_take(line), &us);
    us += context->asc_deltas ? context->asc_elapsed_us : 0;
    context->asc_elapsed_us = us < latest_us ? us : latest_us;
    entry->clock = context->asc_dated ? CAN_LOG_UNIX : CAN_LOG_RELATIVE;
    entry->time_us = context->asc_start_us + context->asc_elapsed_us;
}

bool asc_read(struct log_line *line, struct can_log_context *context, struct can_log_entry *entry)
{
    unsigned base = context->asc_decimal ? 10 : 16;
    uint64_t channel = 0;
    const char *flaw = NULL;
    int64_t us = 0;

    if (!log_scan_seconds(log_line_peek(line, 0), &us)) {
        return read_header(line, context, entry);
    }
    read_time(line, context, entry);
    bool fd = log_line_accept(line, "CANFD");
    entry->channel = log_line_take(line);
    bool on_channel = parse_word(entry->channel, 10, UINT8_MAX, &channel);
    if (word_is(line, fd ? 0 : 1, "TxRq")) {
        return false; /* asked for, and logged again if it reaches the wire */
    }
    if (fd) {
        log_line_take(line); /* the direction */
    }
    if (on_channel && log_line_accept(line, "ErrorFrame")) {
        entry->frame =
            (struct ttc_frame){.id = CAN_ERR_BUSERROR, .error = true, .length = CAN_ERR_DLC};
    } else if (fd) {
        flaw = read_fd(line, base, &entry->frame);
    } else if (on_channel && looks_like_frame(line, base)) {
        flaw = read_classic(line, base, &entry->frame);
    } else if (context->asc && *entry->channel != '\0' && !strchr(log_line_peek(line, 0), '#')) {
        return false;
    } else {
        flaw = "not a frame; in ASC a channel's number follows the time, and candump puts the "
               "time in parentheses";
    }
    return flaw ? log_flaw(entry, flaw) : true;
}
