#include <stdlib.h>
#include <unistd.h>

#include "bridges/common/memory.h"
#include "config/config.h"
#include "config/notation.h"
#include "gateway/subcommand.h"
#include "gateway/tags/bus_log.h"
#include "gateway/tags/guesses.h"
#include "gateway/tags/live_survey.h"

static void take_frame(void *survey, const struct ttc_frame *frame)
{
    survey_add_frame(survey, frame);
}

static int write_guesses(const char *program, const struct survey *survey)
{
    size_t count = guesses_write(survey, NULL);

    if (count == 0) {
        fprintf(stderr,
                "%s: no register's value is in the %zu frames; record for longer, best while the "
                "devices start, and check the root protocol\n",
                program, survey->frame_count);
        return EXIT_FAILURE;
    }
    if (count > CONFIG_MAX_TAGS) {
        fprintf(stderr,
                "%s: that would be %zu tags, and a bus takes %d; check the root protocol, and "
                "that the traffic is TTCANopen\n",
                program, count, CONFIG_MAX_TAGS);
        return EXIT_FAILURE;
    }
    if (survey->heartbeats_in_other_order > 0) {
        fprintf(stderr, "note: the heartbeat does not fit the byte order %s; try another\n",
                notation_byte_order_name(survey->host.byte_order));
    }
    guesses_write(survey, stdout);
    fprintf(stderr, "Guessed %zu tag%s.\n", count, count == 1 ? "" : "s");
    return EXIT_SUCCESS;
}

int tags_suggest(const struct tags_options *options)
{
    const char *for_log = options->channel ? "--channel" : options->host_flag;
    bool is_live = options->asks_gateway || (!options->file && isatty(STDIN_FILENO));

    if (is_live && options->file) {
        return usage_error(options->program, "give either a log, or the flags for a gateway; "
                                             "--channel chooses a bus in a log");
    }
    if (is_live && for_log) {
        return usage_error(options->program, "%s is for a log; a gateway knows its bus", for_log);
    }
    struct survey *survey = must_allocate(1, sizeof *survey);
    survey->host = options->host;
    int status = is_live ? live_survey(options, survey)
                         : bus_log_read(options->program, options->file, options->channel,
                                        (struct frame_sink){take_frame, survey});
    if (status == 0) {
        status = write_guesses(options->program, survey);
    }
    survey_free(survey);
    return status;
}
