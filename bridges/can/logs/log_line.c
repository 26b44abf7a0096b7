#include "bridges/can/logs/log_line.h"

#include <string.h>
#include <strings.h>

#include "bridges/can/digits.h"

#define DECIMAL_DIGITS "0123456789"

enum {
    MAX_SECONDS_DIGITS = 11,
    US_PER_SECOND = 1000000
};

void log_line_split(struct log_line *line, char *text)
{
    char *rest = NULL;

    line->count = line->at = 0;
    for (char *word = strtok_r(text, " \t\f", &rest); word && line->count < LOG_LINE_MAX_WORDS;
         word = strtok_r(NULL, " \t\f", &rest)) {
        if (*word == '#' || *word == ';' || strncmp(word, "//", 2) == 0) {
            return;
        }
        line->words[line->count++] = word;
        for (; *word; word++) {
            if (*word < ' ' || *word > '~') {
                *word = '?';
            }
        }
    }
}

const char *log_line_peek(const struct log_line *line, size_t ahead)
{
    return line->at + ahead < line->count ? line->words[line->at + ahead] : "";
}

const char *log_line_take(struct log_line *line)
{
    return line->at < line->count ? line->words[line->at++] : "";
}

bool log_line_accept(struct log_line *line, const char *word)
{
    bool found = strcasecmp(log_line_peek(line, 0), word) == 0;
    line->at += found;
    return found;
}

const char *log_scan_number(const char *text, int max, int *value)
{
    size_t count = text ? strspn(text, DECIMAL_DIGITS) : 0;
    uint64_t number = 0;

    if (count == 0 || !digits_parse(text, count, 10, &number) || number > (uint64_t)max) {
        return NULL;
    }
    *value = (int)number;
    return text + count;
}

const char *log_scan_seconds(const char *text, int64_t *us)
{
    size_t count = text ? strspn(text, DECIMAL_DIGITS) : 0;
    uint64_t seconds = 0;

    if (count == 0 || count > MAX_SECONDS_DIGITS || !digits_parse(text, count, 10, &seconds)) {
        return NULL;
    }
    *us = (int64_t)seconds * US_PER_SECOND;
    text += count;
    if (*text == '.' || *text == ',') {
        for (int64_t weight = US_PER_SECOND / 10; *++text >= '0' && *text <= '9'; weight /= 10) {
            *us += (*text - '0') * weight;
        }
    }
    return text;
}

const char *log_scan_time_of_day(const char *text, struct tm *date, int64_t *us)
{
    text = log_scan_number(text, 23, &date->tm_hour);
    text = log_scan_number(text && *text == ':' ? text + 1 : NULL, 59, &date->tm_min);
    text = log_scan_seconds(text && *text == ':' ? text + 1 : NULL, us);
    return text && *us / US_PER_SECOND <= 60 ? text : NULL;
}

bool log_add_date(struct tm date, int64_t *us)
{
    struct tm given = date;

    date.tm_isdst = -1;
    time_t seconds = mktime(&date);
    *us += (int64_t)seconds * US_PER_SECOND;
    return seconds >= 0 && date.tm_mday == given.tm_mday && date.tm_mon == given.tm_mon;
}

bool log_flaw(struct can_log_entry *entry, const char *flaw)
{
    entry->kind = CAN_LOG_UNREADABLE;
    entry->flaw = flaw;
    return true;
}
