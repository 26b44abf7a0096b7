#include <stdlib.h>
#include <string.h>

#include "bridges/common/clock.h"
#include "gateway/remote/interruption.h"
#include "gateway/remote/members.h"
#include "gateway/remote/outcome.h"
#include "gateway/remote/table.h"
#include "gateway/subcommand.h"

enum {
    FLAG_COUNT = 'c',
    FLAG_FRAMES = 'f',
    FLAG_CANDUMP = 'l',
    FLAG_SECONDS = 's',
    MAX_SECONDS = 2000000, /* libcurl counts them in milliseconds, in an int */
};

struct watch {
    const struct invocation *invocation;
    uint32_t wanted; /* 0: no limit */
    uint64_t shown;
    double lost;
};

static const char *after(const char *line, const char *prefix)
{
    return strncmp(line, prefix, strlen(prefix)) == 0 ? line + strlen(prefix) : NULL;
}

/* When it happened, or else now. */
static void print_time(const cJSON *payload, struct arena *arena)
{
    const char *time = table_format_time(cJSON_GetNumberValue(member(payload, "ts")), false, arena);
    fputs(time ? time : table_format_time((double)clock_unix_us() / 1000, false, arena), stdout);
}

static void print_members(const cJSON *payload, const char *left_out, struct arena *arena)
{
    for (const cJSON *each = cJSON_IsObject(payload) ? payload->child : NULL; each;
         each = each->next) {
        const char *text = member_show(payload, each->string, arena);
        if (text && !strstr(left_out, arena_format(arena, " %s ", each->string))) {
            const char *quote =
                *text == '\0' || (!strchr("{[", *text) && strchr(text, ' ')) ? "\"" : "";
            table_print_text(arena_format(arena, " %s=%s%s%s", each->string, quote, text, quote),
                             stdout);
        }
    }
}

static void print_message(const cJSON *message)
{
    struct arena arena = {0};
    const char *topic = member_text(message, "topic");
    const char *frame = member_text(message, "frame");
    const cJSON *payload = topic ? member(message, "payload") : message;

    print_time(payload, &arena);
    table_print_text(arena_format(&arena, "  %-25s ", topic ? topic : frame ? frame : ""), stdout);
    print_members(payload, topic ? " ts boot " : " ts ts_us frame data ", &arena);
    puts(cJSON_IsObject(payload) ? "" : " (cleared)");
    arena_free(&arena);
}

static void note_loss(struct watch *watch, double count)
{
    watch->lost += count;
    fprintf(stderr, "%s: lost %.0f here, since they came faster than they were read\n",
            watch->invocation->program, count);
}

static void take_event(struct watch *watch, const char *data)
{
    cJSON *message = cJSON_Parse(data);
    const cJSON *lost = member(message, "lost");

    if (watch->invocation->json) {
        puts(data);
    } else if (!lost) {
        print_message(message);
    }
    if (lost) {
        note_loss(watch, cJSON_GetNumberValue(lost));
    } else {
        watch->shown++;
    }
    cJSON_Delete(message);
}

static bool on_line(void *context, const char *line, size_t length __attribute__((unused)))
{
    struct watch *watch = context;
    const char *data = after(line, "data: ");
    const char *lost = after(line, "# lost ");

    if (watch->invocation->flags[FLAG_CANDUMP]) {
        table_print_text(line, stdout);
        putchar('\n');
        if (lost) {
            note_loss(watch, strtod(lost, NULL));
        } else {
            watch->shown++;
        }
    } else if (data) {
        take_event(watch, data);
    }
    return fflush(stdout) == 0 && (watch->wanted == 0 || watch->shown < watch->wanted);
}

static const char *topics_path(struct invocation *invocation)
{
    static const char *const everything[] = {"#", NULL};
    const char *bus = invocation->bus_name;
    const char *path = CLIENT_API "/stream";

    for (const char *const *filter = invocation->word_count > 0 ? invocation->words : everything;
         *filter; filter++) {
        const char *whole = bus ? arena_format(&invocation->arena, "%s/%s", bus, *filter) : *filter;
        path = arena_format(&invocation->arena, "%s%ctopic=%s", path, strchr(path, '?') ? '&' : '?',
                            invocation_escape(invocation, whole));
    }
    return path;
}

static bool parse(const struct invocation *invocation, struct watch *watch,
                  struct client_stream *stream, struct reason *why)
{
    const char *const *flags = invocation->flags;

    if ((flags[FLAG_FRAMES] || flags[FLAG_CANDUMP]) && invocation->word_count > 0) {
        return reason_set(why, "filters are for topics; pass frames through grep or jq");
    }
    if (flags[FLAG_CANDUMP] && invocation->json) {
        return reason_set(why, "--candump and --json are two formats; keep one");
    }
    return (!flags[FLAG_COUNT] || notation_parse_count(flags[FLAG_COUNT], "--count", 1, UINT32_MAX,
                                                       &watch->wanted, why)) &&
           (!flags[FLAG_SECONDS] || notation_parse_count(flags[FLAG_SECONDS], "--seconds", 1,
                                                         MAX_SECONDS, &stream->seconds, why));
}

static int follow(struct invocation *invocation)
{
    const char *const *flags = invocation->flags;
    bool wants_frames = flags[FLAG_FRAMES] || flags[FLAG_CANDUMP];
    struct arena *arena = &invocation->arena;
    struct watch watch = {.invocation = invocation};
    struct client_stream stream = {.on_line = on_line, .context = &watch};
    struct reason why;

    if (!parse(invocation, &watch, &stream, &why)) {
        return usage_error(invocation->program, "%s", why.text);
    }
    int status =
        wants_frames || flags[INVOCATION_FLAG_BUS] ? invocation_find_bus(invocation, NULL) : 0;
    if (status != 0) {
        return status;
    }
    stream.path = wants_frames ? arena_format(arena, CLIENT_API "/buses/%s/frames%s",
                                              invocation_escape(invocation, invocation->bus_name),
                                              flags[FLAG_CANDUMP] ? "?format=candump" : "")
                               : topics_path(invocation);
    stream.stop = interruption_catch();
    if (!client_stream(invocation->client, &stream, &invocation->reply)) {
        return outcome_report_failure(invocation, false);
    }
    if (watch.lost > 0) {
        return outcome_report(invocation, OUTCOME_PARTIAL,
                              arena_format(arena, "%.0f were lost; watch less", watch.lost), NULL);
    }
    if (watch.shown < watch.wanted && !ferror(stdout)) {
        return outcome_report(
            invocation, watch.shown > 0 ? OUTCOME_PARTIAL : OUTCOME_FAILED,
            arena_format(arena, "only %u of %u came", (unsigned)watch.shown, watch.wanted), NULL);
    }
    return EXIT_SUCCESS;
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {
        {"count", required_argument, NULL, FLAG_COUNT},
        {"frames", no_argument, NULL, FLAG_FRAMES},
        {"candump", no_argument, NULL, FLAG_CANDUMP},
        {"seconds", required_argument, NULL, FLAG_SECONDS},
        INVOCATION_FLAGS,
    };
    return invocation_run(argc, argv, flags, follow);
}

const struct subcommand subcommand_watch = {
    .name = "watch",
    .summary = "follow topics or frames as they happen",
    .usage =
        "Usage: ttgate watch [FILTER]... [OPTION]...\n"
        "       ttgate watch --frames|--candump\n"
        "Prints the present state of the topics that match, then each change and event, until\n"
        "Ctrl-C. A filter is MQTT's, without prefix and id; with --bus, without the bus too.\n"
        "The status is 1 if something was lost, or the gateway went away.\n"
        "\n"
        "  ttgate watch '+/tag/#' '+/error/#'\n"
        "\n"
        "      --frames           every frame of a bus, decoded\n"
        "      --candump          every frame of a bus, as a candump log\n"
        "      --seconds N        end after this time\n"
        "      --count N          end after this many; fewer make the status "
        "1\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
