/* Reads CAN logs: candump's log and screen formats, bare frames (10035CF1#1122), and Vector ASC.
 *
 * The format is told line by line. The text may be UTF-8, a code page, UTF-16 or UTF-32, with any
 * line ends. Comments, headers and other events are passed over. The parser does no I/O and
 * allocates nothing; can_log_file.h puts it on a file. */
#pragma once

#include "protocol/wire/frame.h"

enum {
    CAN_LOG_MAX_LINE = 2000, /* characters; a longer line is unreadable, unless it is a comment */
};

enum can_log_entry_kind {
    CAN_LOG_FRAME,
    CAN_LOG_UNREADABLE, /* see `flaw`; the next line is read as usual */
    CAN_LOG_DROPS,      /* the recorder says that it lost `drops` frames here */
};

enum can_log_clock {
    CAN_LOG_UNTIMED,
    CAN_LOG_UNIX,     /* a date with no zone is taken as local time */
    CAN_LOG_RELATIVE, /* to a moment that the log does not give */
};

/* Its strings last until the next call to the parser. */
struct can_log_entry {
    enum can_log_entry_kind kind;
    uint64_t line; /* from 1 */
    const char *flaw;
    uint64_t drops;
    struct ttc_frame frame;
    enum can_log_clock clock;
    int64_t time_us;
    const char *channel; /* "can0", ASC's "1", or ""; printable ASCII */
};

/* What earlier lines said about later ones. */
struct can_log_context {
    bool after_error_frame;
    bool asc;
    bool asc_decimal;
    bool asc_deltas;
    bool asc_dated;
    bool asc_triggered;
    int64_t asc_start_us;
    int64_t asc_elapsed_us;
};

/* Starts as {0}. Its members are private. */
struct can_log_parser {
    const uint8_t *next;
    const uint8_t *end;
    bool ended;
    unsigned unit_size; /* of the encoding, in bytes */
    bool big_endian;
    unsigned unit_filled;
    uint32_t unit;
    bool after_cr;
    bool in_escape;
    bool too_long;
    uint64_t line_number;
    size_t length;
    char line[CAN_LOG_MAX_LINE + 1];
    struct can_log_context context;
};

/* Lends the parser the next bytes, cut anywhere, until can_log_next returns false. The first
 * ones tell the encoding. A length of 0 is the end of the log. */
void can_log_feed(struct can_log_parser *parser, const void *bytes, size_t length);

/* False once the bytes are used up. */
bool can_log_next(struct can_log_parser *parser, struct can_log_entry *entry);
