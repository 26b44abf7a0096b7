#include "config/findings.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "config/notation.h"

/* A file's own text must not start a new line or steer the terminal. A quotation that was cut
 * short may also end in half a character. */
static void blank_control_characters(char *text)
{
    for (size_t left = strlen(text), size = 0; left > 0; text += size, left -= size) {
        const unsigned char *bytes = (const unsigned char *)text;
        size = notation_utf8_length(text, left);
        if (size == 0 || bytes[0] < ' ' || bytes[0] == 0x7F ||
            (bytes[0] == 0xC2 && bytes[1] < 0xA0)) {
            *text = '?';
            size = 1;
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
