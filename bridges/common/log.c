#include "bridges/common/log.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "config/notation.h"

enum {
    MESSAGE_SIZE = 1024,
    LINE_SIZE = 4 * MESSAGE_SIZE + 64,
    BUFFER_SIZE = 128 * 1024
};

/* One per process, as standard error is. Callers fill one buffer while the other is written. */
static struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    pthread_t thread;
    bool threaded;
    char buffers[2][BUFFER_SIZE];
    int filling;
    size_t length;
    unsigned long dropped;
} output = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};

static void write_all(const char *text, size_t length)
{
    while (length > 0) {
        ssize_t written = write(STDERR_FILENO, text, length);
        if (written < 0 && errno == EINTR) {
            continue;
        }
        if (written <= 0) {
            return;
        }
        text += written;
        length -= (size_t)written;
    }
}

static size_t format_line(char line[LINE_SIZE], const char *level, const char *message)
{
    struct timespec now;
    struct tm date;
    clock_gettime(CLOCK_REALTIME, &now);
    size_t length = strftime(line, LINE_SIZE, "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &date));
    length += (size_t)sprintf(line + length, ".%03dZ %s ", (int)(now.tv_nsec / 1000000), level);

    for (size_t left = strlen(message); left > 0;) {
        const unsigned char *bytes = (const unsigned char *)message;
        size_t size = notation_utf8_length(message, left);
        if (size == 0 || bytes[0] < ' ' || bytes[0] == 0x7F ||
            (bytes[0] == 0xC2 && bytes[1] < 0xA0)) {
            size = 1;
            length += (size_t)sprintf(line + length, "\\x%02X", bytes[0]);
        } else {
            memcpy(line + length, message, size);
            length += size;
        }
        message += size;
        left -= size;
    }
    line[length++] = '\n';
    return length;
}

static void report_dropped(unsigned long count)
{
    char message[128];
    char line[LINE_SIZE];
    snprintf(message, sizeof message, "log: %lu lines were lost; standard error is read too slowly",
             count);
    write_all(line, format_line(line, "warning", message));
}

static void *write_lines(void *unused)
{
    pthread_mutex_lock(&output.lock);
    while (output.threaded || output.length > 0) {
        if (output.length == 0) {
            pthread_cond_wait(&output.changed, &output.lock);
            continue;
        }
        const char *full = output.buffers[output.filling];
        size_t length = output.length;
        unsigned long dropped = output.dropped;
        output.filling = !output.filling;
        output.length = 0;
        output.dropped = 0;

        pthread_mutex_unlock(&output.lock);
        write_all(full, length);
        if (dropped > 0) {
            report_dropped(dropped);
        }
        pthread_mutex_lock(&output.lock);
    }
    pthread_mutex_unlock(&output.lock);
    return unused;
}

void log_start_thread(void)
{
    pthread_mutex_lock(&output.lock);
    output.threaded = pthread_create(&output.thread, NULL, write_lines, NULL) == 0;
    pthread_mutex_unlock(&output.lock);
}

void log_stop_thread(void)
{
    pthread_mutex_lock(&output.lock);
    bool was_threaded = output.threaded;
    output.threaded = false;
    pthread_cond_signal(&output.changed);
    pthread_mutex_unlock(&output.lock);

    if (was_threaded) {
        /* A reader that has stalled for good must not keep the process from ending. */
        struct timespec limit;
        clock_gettime(CLOCK_REALTIME, &limit);
        limit.tv_sec += 2;
        pthread_timedjoin_np(output.thread, NULL, &limit);
    }
}

__attribute__((format(printf, 2, 0))) static void emit(const char *level, const char *format,
                                                       va_list arguments)
{
    char message[MESSAGE_SIZE];
    char line[LINE_SIZE];
    vsnprintf(message, sizeof message, format, arguments);
    size_t length = format_line(line, level, message);

    pthread_mutex_lock(&output.lock);
    if (!output.threaded) {
        write_all(line, length);
    } else if (length > BUFFER_SIZE - output.length) {
        output.dropped++;
    } else {
        memcpy(output.buffers[output.filling] + output.length, line, length);
        output.length += length;
        pthread_cond_signal(&output.changed);
    }
    pthread_mutex_unlock(&output.lock);
}

void log_info(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit("info", format, arguments);
    va_end(arguments);
}

void log_warning(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit("warning", format, arguments);
    va_end(arguments);
}

void log_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    emit("error", format, arguments);
    va_end(arguments);
}
