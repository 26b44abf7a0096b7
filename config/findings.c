#include "config/findings.h"

#include <stdarg.h>
#include <stdlib.h>

/* A file's own text must not start a new line or steer the terminal. */
static void blank_control_characters(char *text)
{
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || *text == 0x7F) {
            *text = '?';
        }
    }
}

__attribute__((format(printf, 5, 0))) static void add(struct findings *findings, bool is_error,
                                                      const char *place, size_t line,
                                                      const char *format, va_list arguments)
{
    char message[1024];
    char line_text[24] = "";
    char *text = NULL;

    findings->error_count += is_error;
    if (!findings->items) {
        findings->items = calloc(FINDINGS_MAX, sizeof *findings->items);
    }
    if (!findings->items || findings->count == FINDINGS_MAX) {
        findings->omitted_count++;
        return;
    }
    vsnprintf(message, sizeof message, format, arguments);
    if (line > 0) {
        snprintf(line_text, sizeof line_text, ":%zu", line);
    }
    if (asprintf(&text, "%s%s: %s%s", place, line_text, is_error ? "" : "warning: ", message) < 0) {
        findings->omitted_count++;
        return;
    }
    blank_control_characters(text);
    findings->items[findings->count++] = (struct finding){is_error, text};
}

void findings_error(struct findings *findings, const char *place, size_t line, const char *format,
                    ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(findings, true, place, line, format, arguments);
    va_end(arguments);
}

void findings_warning(struct findings *findings, const char *place, size_t line, const char *format,
                      ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(findings, false, place, line, format, arguments);
    va_end(arguments);
}

void findings_print(const struct findings *findings, FILE *stream)
{
    for (size_t i = 0; i < findings->count; i++) {
        fprintf(stream, "%s\n", findings->items[i].text);
    }
    if (findings->omitted_count > 0) {
        fprintf(stream, "and %zu more; mend these first\n", findings->omitted_count);
    }
}

void findings_free(struct findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        free(findings->items[i].text);
    }
    free(findings->items);
    *findings = (struct findings){0};
}
