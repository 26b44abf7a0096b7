#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bridges/can/error_frame.h"
#include "bridges/can/logs/can_log_file.h"
#include "bridges/common/frame_json.h"
#include "gateway/root_flag.h"
#include "gateway/subcommand.h"
#include "protocol/wire/address_map.h"

enum {
    US_PER_SECOND = 1000000
};

struct decoder {
    bool as_json;
    enum ttc_root_protocol root;
    enum ttc_byte_order order;
    const char *channel; /* NULL: all */
    uint64_t shown;
    struct json_writer json;
};

static void print_json(struct decoder *decoder, const struct can_log_entry *entry)
{
    struct json_writer *json = &decoder->json;
    char cause[ERROR_FRAME_TEXT_SIZE];

    json_reset(json);
    json_begin_object(json, NULL);
    if (entry->clock == CAN_LOG_UNIX) {
        json_int(json, "ts", entry->time_us / 1000);
    }
    if (entry->clock != CAN_LOG_UNTIMED) {
        json_int(json, "time_us", entry->time_us);
    }
    json_uint(json, "line", entry->line);
    if (*entry->channel != '\0') {
        json_string(json, "channel", entry->channel);
    }
    frame_write_members(&entry->frame, decoder->root, decoder->order, json);
    if (entry->frame.error) {
        error_frame_describe(&entry->frame, cause);
        json_string(json, "cause", cause);
    }
    json_end_object(json);
    puts(json->text);
}

static void print_time(const struct can_log_entry *entry)
{
    time_t seconds = (time_t)(entry->time_us / US_PER_SECOND);
    int fraction = (int)(entry->time_us % US_PER_SECOND);
    struct tm date;
    char text[40];

    if (entry->clock == CAN_LOG_UNIX && localtime_r(&seconds, &date) &&
        strftime(text, sizeof text, "%F %T", &date) > 0) {
        printf("%s.%06d  ", text, fraction);
    } else if (entry->clock != CAN_LOG_UNTIMED) {
        printf("%4" PRId64 ".%06d  ", entry->time_us / US_PER_SECOND, fraction);
    }
}

static void print_heartbeat(const uint8_t *bytes, enum ttc_byte_order order)
{
    enum ttc_byte_order other = order == TTC_LITTLE_ENDIAN ? TTC_BIG_ENDIAN : TTC_LITTLE_ENDIAN;
    struct ttc_heartbeat heartbeat;
    char time[TTC_TIME_OF_DAY_SIZE];

    if (ttc_heartbeat_decode(bytes, order, &heartbeat)) {
        ttc_format_time_of_day(heartbeat.ticks, time);
        printf("heartbeat: %s, every %u ms, %u receive and %u transmit errors", time,
               heartbeat.period_ms, heartbeat.rx_errors, heartbeat.tx_errors);
    } else if (ttc_heartbeat_decode(bytes, other, &heartbeat)) {
        printf("heartbeat: out of range; it is valid with --byte-order %s",
               notation_byte_order_name(other));
    } else {
        fputs("heartbeat: its time or period is out of range", stdout);
    }
}

static void print_error(const struct ttc_message *message)
{
    const char *failed = ttc_function_name(message->data[0]);
    const char *meaning = ttc_error_meaning(message->data[1]);

    printf(": 0x%02X %s failed with 0x%02X, %s", message->data[0],
           failed ? failed : "(unknown function)", message->data[1],
           meaning ? meaning : "an unknown error number");
}

static void print_state(uint8_t code)
{
    const char *name = ttc_state_name(ttc_state_of_code(code));
    printf(": %s%s", name ? name : "no known state",
           name && ttc_state_code_is_safe(code) ? ", safe" : "");
}

static const char *register_name(uint16_t address)
{
    switch (address) {
    case TTC_REGISTER_STATE:
        return "state";
    case TTC_REGISTER_STATE_AFTER_RESET:
        return "state after reset";
    case TTC_REGISTER_GROUPS:
        return "groups";
    case TTC_REGISTER_ERROR_REPORT:
        return "error report";
    case TTC_REGISTER_PRODUCT:
        return "product";
    default:
        return NULL;
    }
}

static void print_place(uint16_t address)
{
    struct ttc_layer_meaning meaning = ttc_layer_meaning(address);
    const char *words[] = {meaning.direction, meaning.origin, meaning.kind};

    if (register_name(address)) {
        printf(" (%s)", register_name(address));
        return;
    }
    printf(" (%s", meaning.scope);
    for (size_t i = 0; i < sizeof words / sizeof *words; i++) {
        if (words[i] && strcmp(words[i], meaning.scope) != 0) {
            printf(" %s", words[i]);
        }
    }
    putchar(')');
}

static void print_message(const struct ttc_message *message)
{
    uint16_t address = message->header.address;
    enum ttc_payload payload = ttc_function_payload(message->header.function);

    fputs(ttc_function_name(message->header.function), stdout);
    if (payload == TTC_PAYLOAD_COUNT) {
        printf(" of %u byte%s", message->data[0], message->data[0] == 1 ? "" : "s");
    }
    print_place(address);
    if (payload == TTC_PAYLOAD_ERROR) {
        print_error(message);
    } else if (payload == TTC_PAYLOAD_REGISTERS &&
               (address == TTC_REGISTER_STATE || address == TTC_REGISTER_STATE_AFTER_RESET)) {
        print_state(message->data[0]);
    }
}

static void print_frame(const struct decoder *decoder, const struct ttc_frame *frame)
{
    static const char *const verdicts[TTC_FRAME_KIND_COUNT] = {
        [TTC_FRAME_SYNC] = "heartbeater's sync",
        [TTC_FRAME_UNKNOWN_FUNCTION] = "unknown function",
        [TTC_FRAME_STANDARD_ID] = "not TTCANopen: an 11-bit identifier",
        [TTC_FRAME_REMOTE] = "not TTCANopen: a remote frame",
        [TTC_FRAME_BAD_LENGTH] = "malformed: a wrong length",
        [TTC_FRAME_PAST_END] = "malformed: runs past the end of its space",
        [TTC_FRAME_FORBIDDEN_ID] = "malformed: a forbidden identifier",
    };
    char text[TTC_FRAME_TEXT_SIZE];
    char cause[ERROR_FRAME_TEXT_SIZE];
    struct ttc_message message = {0};
    enum ttc_frame_kind kind = ttc_message_decode(frame, decoder->root, &message);

    ttc_frame_format(frame, text);
    printf("%-25s  ", text);
    if (frame->extended && !frame->remote && !frame->error) {
        printf("0x%02X 0x%04X 0x%02X  %s", message.header.device, message.header.address,
               message.header.function, message.header.urgent ? "urgent " : "");
    }
    if (kind == TTC_FRAME_MESSAGE) {
        print_message(&message);
    } else if (kind == TTC_FRAME_HEARTBEAT) {
        print_heartbeat(message.data, decoder->order);
    } else if (kind == TTC_FRAME_BUS_ERROR) {
        error_frame_describe(frame, cause);
        printf("error frame: %s", cause);
    } else {
        fputs(verdicts[kind], stdout);
    }
}

static bool on_frame(void *context, const struct can_log_entry *entry)
{
    struct decoder *decoder = context;

    if (decoder->channel && strcmp(decoder->channel, entry->channel) != 0) {
        return true;
    }
    decoder->shown++;
    if (decoder->as_json) {
        print_json(decoder, entry);
    } else {
        print_time(entry);
        printf("%s%s", entry->channel, *entry->channel != '\0' ? "  " : "");
        print_frame(decoder, &entry->frame);
        putchar('\n');
    }
    return !ferror(stdout);
}

static int parse_flags(int argc, char **argv, struct decoder *decoder)
{
    static const struct option options[] = {
        {"json", no_argument, NULL, 'j'},
        {"channel", required_argument, NULL, 'c'},
        {"root-protocol", required_argument, NULL, 'r'},
        {"byte-order", required_argument, NULL, 'b'},
        {0},
    };
    struct reason why;

    for (int flag; (flag = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        if (flag == '?') {
            return usage_error(argv[0], NULL);
        }
        if ((flag == 'r' && !root_flag_parse(optarg, &decoder->root, &why)) ||
            (flag == 'b' && !notation_parse_byte_order(optarg, &decoder->order, &why))) {
            return usage_error(argv[0], "%s", why.text);
        }
        decoder->as_json |= flag == 'j';
        decoder->channel = flag == 'c' ? optarg : decoder->channel;
    }
    return argc - optind > 1 ? usage_error(argv[0], "give one file, or join them with cat") : 0;
}

static int run(int argc, char **argv)
{
    struct decoder decoder = {0};
    struct can_log_totals totals;
    int status = parse_flags(argc, argv, &decoder);

    if (status != 0) {
        return status;
    }
    bool done = can_log_read_file(argv[optind], on_frame, &decoder, &totals);
    json_free(&decoder.json);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        if (errno == EPIPE) {
            return EXIT_SUCCESS; /* `head` has seen enough */
        }
        perror(argv[0]);
        return EXIT_FAILURE;
    }
    if (decoder.shown == 0 && totals.frames > 0) {
        fprintf(stderr, "%s: no frame is on channel \"%s\"; leave --channel off to see them all\n",
                argv[0], decoder.channel);
        return EXIT_FAILURE;
    }
    if (done && totals.frames == 0) {
        fprintf(stderr, "%s: the log has no frames\n", argv[0]);
    }
    if (totals.unreadable_lines > 0) {
        fprintf(stderr, "%s: %" PRIu64 " line%s could not be read\n", argv[0],
                totals.unreadable_lines, totals.unreadable_lines == 1 ? "" : "s");
    }
    return done && totals.unreadable_lines == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct subcommand subcommand_decode = {
    .name = "decode",
    .summary = "show a CAN log in TTCANopen's terms",
    .usage = "Usage: ttgate decode [OPTION]... [FILE]\n"
             "Shows each frame of a log with its device, address, function and meaning. It reads\n"
             "candump's log and screen formats and Vector ASC; without FILE, standard input:\n"
             "\n"
             "  candump -L can0 | ttgate decode\n"
             "\n"
             "      --json                one object a line, with an event's field names\n"
             "      --channel NAME        only this interface (can0) or ASC channel (1)\n"
             "      --byte-order ORDER    of the heartbeat: little (the default), big, "
             "...\n" ROOT_FLAG_HELP "\n"
             "A line that cannot be read is reported with its number, the rest is decoded, and\n"
             "the exit status is 1.\n",
    .run = run,
};
