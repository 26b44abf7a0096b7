#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gateway/root_flag.h"
#include "gateway/subcommand.h"
#include "protocol/wire/address_map.h"
#include "protocol/wire/message.h"

#define SEPARATORS " \t\r\n,"

enum field {
    PRIORITY,
    ADDRESS,
    DEVICE,
    FUNCTION,
    LENGTH,
    FIELD_COUNT
};

enum {
    MAX_WORDS = FIELD_COUNT + TTC_FD_MAX_LENGTH
};

struct encoder {
    enum ttc_root_protocol root;
    bool fd;
    bool bit_rate_switch;
    bool force;
};

struct words {
    const char *each[MAX_WORDS];
    size_t count; /* also of those that did not fit */
};

static void add_words(struct words *words, char *text)
{
    char *rest = NULL;

    for (char *word = strtok_r(text, SEPARATORS, &rest); word && *word != '#';
         word = strtok_r(NULL, SEPARATORS, &rest)) {
        if (words->count < MAX_WORDS) {
            words->each[words->count] = word;
        }
        words->count++;
    }
}

/* Lengths are decimal, as everywhere, unless they are marked as the book marks them. */
static bool parse_length(const char *word, uint32_t *length, struct reason *why)
{
    return strpbrk(word, "xXhH")
               ? notation_parse_hex(word, "length", TTC_FD_MAX_LENGTH, length, why)
               : notation_parse_count(word, "length", 0, TTC_FD_MAX_LENGTH, length, why);
}

static bool parse_data(const struct words *words, uint8_t *data, size_t *length, struct reason *why)
{
    *length = 0;
    for (size_t i = FIELD_COUNT; i < words->count; i++) {
        const char *word = words->each[i];
        uint32_t byte = 0;
        size_t count = 1;

        if (*length == TTC_FD_MAX_LENGTH) {
            return reason_set(why, "a frame holds 64 bytes at most; split the data");
        }
        if (strlen(word) <= 3 && (strlen(word) == 1 || strpbrk(word, "xXhH"))) { /* 0x8, 11h */
            if (!notation_parse_hex(word, "data byte", UINT8_MAX, &byte, why)) {
                return false;
            }
            data[*length] = (uint8_t)byte;
        } else if (!notation_parse_bytes(word, data + *length, TTC_FD_MAX_LENGTH - *length, &count,
                                         why)) {
            return false;
        }
        *length += count;
    }
    return true;
}

static bool parse_message(const struct words *words, struct ttc_message *message, uint8_t *data,
                          struct reason *why)
{
    uint32_t priority = 0;
    uint32_t function = 0;
    uint32_t stated = 0;
    size_t length = 0;

    if (words->count < FIELD_COUNT) {
        return reason_set(why, "write priority, address, device, function, length and data, as "
                               "in 0x1 0x7100 0x35 0x19 0x2 0x11 0x22");
    }
    if (words->count > MAX_WORDS) {
        return reason_set(why, "a frame holds 64 bytes at most; split the data");
    }
    if (!notation_parse_hex(words->each[PRIORITY], "priority", 1, &priority, why) ||
        !notation_parse_address(words->each[ADDRESS], &message->header.address, why) ||
        !notation_parse_device(words->each[DEVICE], &message->header.device, why) ||
        !notation_parse_hex(words->each[FUNCTION], "function", TTC_FUNCTION_COUNT - 1, &function,
                            why) ||
        !parse_length(words->each[LENGTH], &stated, why) ||
        !parse_data(words, data, &length, why)) {
        return false;
    }
    if (length != stated) {
        return reason_set(why, "the length is %u, but the data has %zu byte%s; make them agree",
                          stated, length, length == 1 ? "" : "s");
    }
    if (!ttc_length_is_legal(length, true)) {
        return reason_set(why,
                          "no frame has %zu bytes, and padding would overwrite the next "
                          "registers; send %zu of them first",
                          length, ttc_next_chunk(length, true));
    }
    message->header.urgent = priority == 0;
    message->header.function = (uint8_t)function;
    message->length = (uint8_t)length;
    message->data = data;
    return true;
}

static bool check_form(const struct ttc_frame *frame, enum ttc_root_protocol root,
                       struct reason *why)
{
    static const char *const flaws[TTC_FRAME_KIND_COUNT] = {
        [TTC_FRAME_BAD_LENGTH] = ("the length does not suit the function: a read has one byte, a "
                                  "count that a frame can carry; an error has two; a heartbeat "
                                  "eight; the others at least one"),
        [TTC_FRAME_PAST_END] = "the registers run past the end of their space",
        [TTC_FRAME_FORBIDDEN_ID] = "0xFC00-0xFFFF may not be a frame's address at priority 1",
    };
    struct ttc_message message;
    const char *flaw = flaws[ttc_message_decode(frame, root, &message)];

    return !flaw || reason_set(why, "%s. To encode it all the same, add --force", flaw);
}

static bool print_frame(const struct encoder *encoder, const struct words *words,
                        struct reason *why)
{
    uint8_t data[TTC_FD_MAX_LENGTH];
    char text[TTC_FRAME_TEXT_SIZE];
    struct ttc_message message = {0};

    if (!parse_message(words, &message, data, why)) {
        return false;
    }
    struct ttc_frame frame = ttc_message_encode(&message, encoder->root);
    frame.fd |= encoder->fd || encoder->bit_rate_switch;
    frame.bit_rate_switch = encoder->bit_rate_switch;
    if (!encoder->force && !check_form(&frame, encoder->root, why)) {
        return false;
    }
    ttc_frame_format(&frame, text);
    puts(text);
    fflush(stdout);
    return true;
}

static int encode_lines(const struct encoder *encoder)
{
    static const char mark[] = "\xEF\xBB\xBF";
    char line[4096];
    int status = EXIT_SUCCESS;

    for (size_t number = 1; fgets(line, sizeof line, stdin) && !ferror(stdout); number++) {
        struct words words = {0};
        struct reason why;

        if (!strchr(line, '\n') && !feof(stdin)) {
            fprintf(stderr, "stdin:%zu: not a line of UTF-8 text under %zu bytes\n", number,
                    sizeof line);
            return EXIT_USAGE;
        }
        add_words(&words, line + (strncmp(line, mark, strlen(mark)) == 0 ? strlen(mark) : 0));
        if (words.count > 0 && !print_frame(encoder, &words, &why)) {
            fprintf(stderr, "stdin:%zu: %s\n", number, why.text);
            status = EXIT_USAGE;
        }
    }
    return status;
}

static int run(int argc, char **argv)
{
    static const struct option options[] = {
        {"fd", no_argument, NULL, 'd'},
        {"brs", no_argument, NULL, 'b'},
        {"force", no_argument, NULL, 'f'},
        {"root-protocol", required_argument, NULL, 'r'},
        {0},
    };
    struct encoder encoder = {0};
    struct words words = {0};
    struct reason why;
    int status = EXIT_SUCCESS;

    for (int flag; (flag = getopt_long(argc, argv, "", options, NULL)) != -1;) {
        if (flag == '?') {
            return usage_error(argv[0], NULL);
        }
        if (flag == 'r' && !root_flag_parse(optarg, &encoder.root, &why)) {
            return usage_error(argv[0], "%s", why.text);
        }
        encoder.fd |= flag == 'd';
        encoder.bit_rate_switch |= flag == 'b';
        encoder.force |= flag == 'f';
    }
    for (int i = optind; i < argc; i++) {
        add_words(&words, argv[i]);
    }
    if (optind == argc) {
        status = encode_lines(&encoder);
    } else if (!print_frame(&encoder, &words, &why)) {
        return usage_error(argv[0], "%s", why.text);
    }
    if (ferror(stdout) || ferror(stdin)) {
        perror(argv[0]);
        return EXIT_FAILURE;
    }
    return status;
}

const struct subcommand subcommand_encode = {
    .name = "encode",
    .summary = "turn the book's notation into a frame for cansend",
    .usage =
        "Usage: ttgate encode [OPTION]... [PRIORITY ADDRESS DEVICE FUNCTION LENGTH DATA...]\n"
        "Prints the frame, and sends nothing. Without fields, it reads one frame a line from\n"
        "standard input.\n"
        "\n"
        "  cansend can0 \"$(ttgate encode 0x1 0x7100 0x35 0x19 0x4 0x11 0x22 0x33 0x44)\"\n"
        "\n"
        "      --fd                  an FD frame, also for 8 bytes or fewer\n"
        "      --brs                 an FD frame with the bit rate switch\n"
        "      --force               also a frame that TTCANopen does not allow\n" ROOT_FLAG_HELP,
    .run = run,
};
