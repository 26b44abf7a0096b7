/* The mistakes and warnings found in users' files, gathered so that one run reports them all. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

enum {
    FINDINGS_MAX = 1000
}; /* further ones are only counted */

struct finding {
    bool is_error;
    char *text; /* "line1.csv:14: cause; cure", on one line */
};

/* Starts as {0}. */
struct findings {
    struct finding *items;
    size_t count;
    size_t error_count;   /* with those left out */
    size_t omitted_count; /* past FINDINGS_MAX */
};

/* `place` is a file or a flag. With line 0 the message has no line. */
void findings_error(struct findings *findings, const char *place, size_t line, const char *format,
                    ...) __attribute__((format(printf, 4, 5)));
void findings_warning(struct findings *findings, const char *place, size_t line, const char *format,
                      ...) __attribute__((format(printf, 4, 5)));

void findings_print(const struct findings *findings, FILE *stream);
void findings_free(struct findings *findings);
