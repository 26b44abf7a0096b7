#include "gateway/remote/invocation.h"

#include <ctype.h>
#include <locale.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "gateway/remote/members.h"
#include "gateway/remote/outcome.h"
#include "gateway/subcommand.h"
#include "protocol/wire/device_address.h"

enum {
    WORD = 1, /* what getopt_long returns for one, when it keeps the order */
    MAX_PATH_LENGTH = 2048,
};

static bool is_negative_number(const char *word)
{
    return word[0] == '-' && (isdigit((unsigned char)word[1]) || word[1] == '.');
}

static const char *flag_name(const struct option *flags, int flag)
{
    while (flags->name && flags->val != flag) {
        flags++;
    }
    return flags->name;
}

static int parse(int argc, char **argv, const struct option *flags, struct invocation *invocation,
                 struct client_options *options)
{
    const char *letters = flag_name(flags, 'o') ? "-b:o:" : "-b:";
    struct reason why;

    invocation->words = arena_allocate(&invocation->arena, (size_t)argc, sizeof(char *));
    while (optind < argc) {
        if (is_negative_number(argv[optind])) {
            invocation->words[invocation->word_count++] = argv[optind++];
            continue;
        }
        int flag = getopt_long(argc, argv, letters, flags, NULL);
        if (flag == -1) {
            break;
        }
        if (flag == '?') {
            return usage_error(argv[0], NULL);
        }
        if (flag == WORD) {
            invocation->words[invocation->word_count++] = optarg;
        } else if (flag >= CLIENT_FLAG_URL) {
            if (!client_flag_take(flag, optarg, options, &why)) {
                return usage_error(argv[0], "%s", why.text);
            }
        } else if (invocation->flags[flag]) {
            return usage_error(argv[0], "--%s is given twice; keep one", flag_name(flags, flag));
        } else {
            invocation->flags[flag] = optarg ? optarg : "";
        }
    }
    while (optind < argc) {
        invocation->words[invocation->word_count++] = argv[optind++];
    }
    return 0;
}

static void on_wait(void *progress, unsigned seconds)
{
    progress_show_wait(progress, seconds);
}

static void begin_body(struct invocation *invocation)
{
    json_reset(&invocation->body);
    json_begin_object(&invocation->body, NULL);
}

/* A reader such as `head` that has seen enough, and closed its pipe, is no failure. */
static bool is_output_lost(void)
{
    struct pollfd output = {.fd = fileno(stdout)};
    return (fflush(stdout) != 0 || ferror(stdout)) &&
           !(poll(&output, 1, 0) == 1 && (output.revents & POLLERR));
}

int invocation_run(int argc, char **argv, const struct option *flags,
                   int (*action)(struct invocation *invocation))
{
    struct invocation invocation = {.program = argv[0]};
    struct client_options options = {.on_wait = on_wait, .context = &invocation.progress};
    struct reason why;
    int status = parse(argc, argv, flags, &invocation, &options);

    setlocale(LC_CTYPE, "C.UTF-8"); /* for the width of text in tables */
    invocation.json = invocation.flags[INVOCATION_FLAG_JSON] != NULL;
    progress_start(&invocation.progress, invocation.flags[INVOCATION_FLAG_PROGRESS] != NULL);
    begin_body(&invocation);
    if (status == 0) {
        invocation.client = client_open(&options, &why);
        status = invocation.client ? action(&invocation) : usage_error(argv[0], "%s", why.text);
    }
    if (is_output_lost()) {
        fprintf(stderr, "%s: the output could not be written; is the disk full?\n", argv[0]);
        status = EXIT_FAILURE;
    }
    client_reply_free(&invocation.reply);
    client_reply_free(&invocation.bus_reply);
    client_close(invocation.client);
    json_free(&invocation.body);
    arena_free(&invocation.arena);
    return status;
}

int invocation_find_bus(struct invocation *invocation, const char *fallback)
{
    const char *given = invocation->flags[INVOCATION_FLAG_BUS];

    invocation->bus =
        client_find_bus(invocation->client, given ? given : fallback, &invocation->reply);
    progress_clear(&invocation->progress);
    if (!invocation->bus) {
        return invocation->reply.status == 200 ? outcome_refuse_usage(invocation)
                                               : outcome_report_failure(invocation, false);
    }
    invocation->bus_name = member_text(invocation->bus, "name");
    invocation->bus_reply = invocation->reply;
    invocation->reply = (struct client_reply){0};
    return 0;
}

bool invocation_request(struct invocation *invocation, const char *method, const char *format, ...)
{
    struct arena scratch = {0};
    char rest[MAX_PATH_LENGTH];
    va_list arguments;

    va_start(arguments, format);
    int length = vsnprintf(rest, sizeof rest, format, arguments);
    va_end(arguments);
    if (length >= MAX_PATH_LENGTH) {
        client_reply_free(&invocation->reply);
        return reason_set(&invocation->reply.why, "an argument is too long; shorten it");
    }
    char *bus = client_escape(invocation->bus_name);
    json_end_object(&invocation->body);
    bool succeeded = client_request(
        invocation->client, method, arena_format(&scratch, CLIENT_API "/buses/%s/%s", bus, rest),
        strcmp(method, "PUT") == 0 ? invocation->body.text : NULL, &invocation->reply);

    progress_end_wait(&invocation->progress);
    begin_body(invocation);
    arena_free(&scratch);
    free(bus);
    return succeeded;
}

bool invocation_parse_device(const char *word, uint8_t *device, struct reason *why)
{
    *device = TTC_BROADCAST;
    return strcasecmp(word, "all") == 0 || notation_parse_device(word, device, why);
}

bool invocation_is_multicast(const struct invocation *invocation, uint8_t device)
{
    char code[sizeof "0x35"];

    snprintf(code, sizeof code, "0x%02X", device);
    return device == TTC_BROADCAST || member_lists(invocation->bus, "groups", code);
}

const char *invocation_escape(struct invocation *invocation, const char *text)
{
    char *escaped = client_escape(text);
    const char *copy = arena_copy(&invocation->arena, escaped, strlen(escaped));

    free(escaped);
    return copy;
}
