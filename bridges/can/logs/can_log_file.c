#include "bridges/can/logs/can_log_file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    CHUNK_BYTES = 1 << 16
};

struct reading {
    const char *name;
    can_log_frame_fn *on_frame;
    void *context;
    struct can_log_totals *totals;
};

static const char *cure_for_binary(const char *bytes, size_t length)
{
    static const struct {
        const char *magic;
        const char *cure;
    } formats[] = {
        {"\x1F\x8B", "is compressed; pipe it through zcat"},
        {"\xFD"
         "7zXZ",
         "is compressed; pipe it through xzcat"},
        {"PK\x03\x04", "is a ZIP archive; unpack it"},
        {"LOGG\x90", "is in Vector's binary format (BLF); export it as ASC"},
    };
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++) {
        size_t size = strlen(formats[i].magic);
        if (length >= size && memcmp(bytes, formats[i].magic, size) == 0) {
            return formats[i].cure;
        }
    }
    return NULL;
}

static bool take_entry(const struct reading *reading, const struct can_log_entry *entry)
{
    if (entry->kind == CAN_LOG_FRAME) {
        reading->totals->frames++;
        return reading->on_frame(reading->context, entry);
    }
    fflush(stdout); /* keeps the order where both streams go to one place */
    if (entry->kind == CAN_LOG_DROPS) {
        fprintf(stderr, "%s:%" PRIu64 ": the recorder lost %" PRIu64 " frame%s here\n",
                reading->name, entry->line, entry->drops, entry->drops == 1 ? "" : "s");
    } else {
        reading->totals->unreadable_lines++;
        fprintf(stderr, "%s:%" PRIu64 ": %s\n", reading->name, entry->line, entry->flaw);
    }
    return true;
}

static bool report_failure(const struct reading *reading)
{
    fprintf(stderr, "%s: cannot be read: %s\n", reading->name, strerror(errno));
    return false;
}

static bool read_all(const struct reading *reading, int descriptor)
{
    struct can_log_parser parser = {0};
    struct can_log_entry entry;
    char chunk[CHUNK_BYTES];
    ssize_t length = 1;

    for (bool first = true; length > 0; first = false) {
        fflush(stdout);
        length = TEMP_FAILURE_RETRY(read(descriptor, chunk, sizeof chunk));
        if (length < 0) {
            return report_failure(reading);
        }
        const char *cure = first ? cure_for_binary(chunk, (size_t)length) : NULL;
        if (cure) {
            fprintf(stderr, "%s: %s\n", reading->name, cure);
            return false;
        }
        can_log_feed(&parser, chunk, (size_t)length);
        while (can_log_next(&parser, &entry)) {
            if (!take_entry(reading, &entry)) {
                return true;
            }
        }
    }
    return true;
}

bool can_log_read_file(const char *path, can_log_frame_fn *on_frame, void *context,
                       struct can_log_totals *totals)
{
    bool piped = !path || strcmp(path, "-") == 0;
    struct reading reading = {piped ? "stdin" : path, on_frame, context, totals};

    *totals = (struct can_log_totals){0};
    if (piped) {
        return read_all(&reading, STDIN_FILENO);
    }
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return report_failure(&reading);
    }
    bool done = read_all(&reading, descriptor);
    close(descriptor);
    return done;
}
