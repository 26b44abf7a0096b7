/* The log: one line a message on standard error. Any thread may call it.
 * Control characters are escaped, so user text cannot forge a line. */
#pragma once

/* Messages start with their place: "line1: ...", "mqtt: ...". */
void log_info(const char *format, ...) __attribute__((format(printf, 1, 2)));
void log_warning(const char *format, ...) __attribute__((format(printf, 1, 2)));
void log_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Between these two calls a thread writes the lines, so a stalled reader stalls no bus.
 * Lines that overflow its buffer are counted, and the count is logged. */
void log_start_thread(void);
void log_stop_thread(void);
