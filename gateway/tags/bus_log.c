#include "gateway/tags/bus_log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/can/logs/can_log_file.h"
#include "bridges/common/memory.h"
#include "gateway/subcommand.h"

struct reading {
    const char *program;
    const char *wanted; /* NULL: the only channel */
    char *first;        /* the first frame's channel */
    struct frame_sink sink;
    bool took_any;
    int status;
};

static bool on_frame(void *context, const struct can_log_entry *entry)
{
    struct reading *reading = context;

    if (!reading->first) {
        reading->first = must_copy_string(entry->channel);
    }
    if (strcmp(entry->channel, reading->wanted ? reading->wanted : reading->first) == 0) {
        reading->sink.take(reading->sink.context, &entry->frame);
        reading->took_any = true;
    } else if (!reading->wanted) {
        reading->status = usage_error(reading->program,
                                      "the log has both \"%s\" and \"%s\"; choose one bus with "
                                      "--channel",
                                      reading->first, entry->channel);
    }
    return reading->status == 0;
}

int bus_log_read(const char *program, const char *path, const char *channel, struct frame_sink sink)
{
    struct reading reading = {.program = program, .wanted = channel, .sink = sink};
    struct can_log_totals totals;
    bool is_read = can_log_read_file(path, on_frame, &reading, &totals);

    if (reading.status == 0 && !(is_read && reading.took_any)) {
        if (is_read && reading.first) {
            fprintf(stderr, "%s: no frame is on channel \"%s\"; the log has \"%s\"\n", program,
                    channel, reading.first);
        } else if (is_read) {
            fprintf(stderr, "%s: the log has no frame; record one with candump -L\n", program);
        }
        reading.status = EXIT_FAILURE;
    }
    free(reading.first);
    return reading.status;
}
