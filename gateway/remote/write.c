#include <string.h>

#include "gateway/remote/place.h"
#include "gateway/subcommand.h"

enum {
    FLAG_BYTE_ORDER = 'e',
    FLAG_NO_CONFIRM = 'n',
    FLAG_URGENT = 'u',
};

static bool is_utf8(const char *text)
{
    size_t length = 1;

    while (*text && (length = notation_utf8_length(text, strlen(text))) > 0) {
        text += length;
    }
    return length > 0;
}

/* Values go as text, so that the gateway alone decides what they mean, and no digit is lost. */
static void fill_body(struct invocation *invocation, const struct question *question)
{
    struct json_writer *body = &invocation->body;
    const char *const *flags = invocation->flags;
    bool is_hex = question->view != ANSWER_TAG && strcasecmp(invocation->words[2], "hex") == 0;

    json_string(body, is_hex ? "data" : "value", question->wanted);
    if (question->view != ANSWER_TAG && !is_hex) {
        json_string(body, "type", invocation->words[2]);
    }
    if (flags[FLAG_BYTE_ORDER]) {
        json_string(body, "byte_order", flags[FLAG_BYTE_ORDER]);
    }
    if (flags[FLAG_NO_CONFIRM]) {
        json_bool(body, "confirm", false);
    }
    if (flags[FLAG_URGENT]) {
        json_bool(body, "urgent", true);
    }
}

static int write_place(struct invocation *invocation)
{
    const char *const *flags = invocation->flags;
    size_t count = invocation->word_count;
    bool is_tag = count > 0 && strcasecmp(invocation->words[0], "tag") == 0;
    struct place place;
    struct reason why;

    /* A bare 1500 could be a number or two bytes, and a guess could move a machine. */
    if (count != (is_tag ? 3 : 4)) {
        return usage_error(invocation->program,
                           "give a device, an address, a type and one value, as in "
                           "'0x35 0x7600 u16 1500' or '0x35 0x7600 hex \"DC 05\"'; or "
                           "'tag NAME VALUE'");
    }
    if (!place_parse(invocation, &place, &why)) {
        return usage_error(invocation->program, "%s", why.text);
    }
    if (is_tag && (flags[FLAG_BYTE_ORDER] || flags[FLAG_NO_CONFIRM] || flags[FLAG_URGENT])) {
        return usage_error(invocation->program, "a tag is written as its file says; for "
                                                "--no-confirm, --urgent or --byte-order, write to "
                                                "its address");
    }
    place.question.wanted = invocation->words[count - 1];
    if (!is_utf8(place.question.wanted)) {
        return usage_error(invocation->program, "the value is not UTF-8; write such bytes as hex");
    }
    int status = invocation_find_bus(invocation, NULL);
    if (status != 0) {
        return status;
    }
    fill_body(invocation, &place.question);
    invocation_request(invocation, "PUT", "%s", place.path);
    return answers_report(invocation, &place.question);
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {
        {"byte-order", required_argument, NULL, FLAG_BYTE_ORDER},
        {"no-confirm", no_argument, NULL, FLAG_NO_CONFIRM},
        {"urgent", no_argument, NULL, FLAG_URGENT},
        INVOCATION_FLAGS,
    };
    return invocation_run(argc, argv, flags, write_place);
}

const struct subcommand subcommand_write = {
    .name = "write",
    .summary = "write registers or a tag",
    .usage = "Usage: ttgate write DEVICE ADDRESS TYPE VALUE [OPTION]...\n"
             "       ttgate write DEVICE ADDRESS hex BYTES\n"
             "       ttgate write tag NAME VALUE\n"
             "Writes once to a device, a group, \"all\" or \"system\", and never repeats it.\n"
             "The status is 1 if the value was clamped, refused or not confirmed.\n"
             "\n"
             "  ttgate write 0x35 0x7600 u16 1500\n"
             "  ttgate write 0x60 0x7400 hex 01\n"
             "\n"
             "      --no-confirm       ask for no confirmation\n"
             "      --byte-order ORDER of the type, where it is not the bus's\n"
             "      --urgent           send at priority 0\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
