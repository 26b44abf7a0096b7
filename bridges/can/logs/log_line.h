/* One line of a log as words, and the readers of each format. Private to this folder. */
#pragma once

#include <time.h>

#include "bridges/can/logs/can_log.h"

enum {
    LOG_LINE_MAX_WORDS = 100 /* an FD frame in ASC has up to 82; further ones are left off */
};

struct log_line {
    const char *words[LOG_LINE_MAX_WORDS];
    size_t count;
    size_t at;
};

/* Cuts the text up in place, leaves a comment off, and puts '?' for what is not printable. */
void log_line_split(struct log_line *line, char *text);

/* Past the end, these give "". */
const char *log_line_peek(const struct log_line *line, size_t ahead);
const char *log_line_take(struct log_line *line);

/* Takes the next word if it is this one, in any letter case. */
bool log_line_accept(struct log_line *line, const char *word);

/* These read from the start of the text. They return what follows, or NULL; NULL passes through. */
const char *log_scan_number(const char *text, int max, int *value);
const char *log_scan_seconds(const char *text, int64_t *us);
/* 13:05:09.1234: sets the hour and minute, and gives the seconds. */
const char *log_scan_time_of_day(const char *text, struct tm *date, int64_t *us);

/* Adds the date, as local time. False if there is no such day. */
bool log_add_date(struct tm date, int64_t *us);

/* Marks the entry unreadable. Returns true: there is an entry. */
bool log_flaw(struct can_log_entry *entry, const char *flaw);

void candump_read(struct log_line *line, struct can_log_entry *entry);

bool asc_recognizes(const struct log_line *line);
/* False for a header, and for an event that is no CAN frame. */
bool asc_read(struct log_line *line, struct can_log_context *context, struct can_log_entry *entry);
