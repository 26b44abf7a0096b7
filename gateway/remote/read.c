#include <ctype.h>
#include <strings.h>

#include "gateway/remote/members.h"
#include "gateway/remote/outcome.h"
#include "gateway/remote/place.h"
#include "gateway/remote/table.h"
#include "gateway/subcommand.h"

enum {
    FLAG_BYTE_ORDER = 'e',
    FLAG_FRESH = 'f',
    FLAG_URGENT = 'u',
};

static void add_tag(struct table *table, const cJSON *tag)
{
    const char *value = member_show(tag, "value", table->arena);
    const char *label = member_text(tag, "label");

    if (value && label) {
        value = arena_format(table->arena, "%s (%s)", value, label);
    }
    table_add(table, (struct table_row){
                         .cells = {member_text(tag, "name"), value, member_text(tag, "unit"),
                                   member_text(tag, "quality"),
                                   table_format_time(cJSON_GetNumberValue(member(tag, "ts")), true,
                                                     table->arena)}});
}

/* `path` gives one tag, or a list. */
static int read_tags(struct invocation *invocation, const char *path)
{
    struct table table = {.arena = &invocation->arena,
                          .headings = {"TAG", "VALUE", "UNIT", "QUALITY", "TIME"}};
    const char *const *flags = invocation->flags;

    if (flags[FLAG_BYTE_ORDER] || flags[FLAG_FRESH] || flags[FLAG_URGENT]) {
        return usage_error(invocation->program, "a tag is shown as the gateway holds it; for "
                                                "--fresh, --urgent or --byte-order, read its "
                                                "address");
    }
    int status = invocation_find_bus(invocation, NULL);
    if (status != 0) {
        return status;
    }
    if (!invocation_request(invocation, "GET", "%s", path)) {
        return outcome_report_failure(invocation, false);
    }
    const cJSON *reply = invocation->reply.json;
    bool is_list = member(reply, "tags") != NULL;
    for (const cJSON *tag = is_list ? member_first(reply, "tags") : reply; tag; tag = tag->next) {
        add_tag(&table, tag);
    }
    if (!invocation->json) {
        table_print(&table);
    }
    if (is_list || member_equals(reply, "quality", "good")) {
        return outcome_report_reply(invocation, OUTCOME_DONE, table.first ? NULL : "no tag found");
    }
    return outcome_report_reply(
        invocation, OUTCOME_STALE,
        member_equals(reply, "quality", "stale")
            ? "this is the last value seen, and its source is gone"
            : "no value has been seen; poll_ms in the tag file asks for it");
}

static int read_registers(struct invocation *invocation, const struct place *place)
{
    const char *extent = invocation->words[2];
    const char *order = invocation->flags[FLAG_BYTE_ORDER];
    int status = invocation_find_bus(invocation, NULL);

    if (status != 0) {
        return status;
    }
    invocation_request(invocation, "GET", "%s?%s=%s%s%s%s%s", place->path,
                       isdigit((unsigned char)*extent) ? "length" : "type",
                       invocation_escape(invocation, extent), order ? "&byte_order=" : "",
                       order ? invocation_escape(invocation, order) : "",
                       invocation->flags[FLAG_FRESH] ? "&fresh=true" : "",
                       invocation->flags[FLAG_URGENT] ? "&urgent=true" : "");
    return answers_report(invocation, &place->question);
}

static int read_place(struct invocation *invocation)
{
    const char *const *words = invocation->words;
    size_t count = invocation->word_count;
    struct place place;
    struct reason why;

    if (count > 0 && count <= 2 && strcasecmp(words[0], "tags") == 0) {
        return read_tags(invocation, count == 1
                                         ? "tags"
                                         : arena_format(&invocation->arena, "tags?search=%s",
                                                        invocation_escape(invocation, words[1])));
    }
    if (count == 0 || count != (strcasecmp(words[0], "tag") == 0 ? 2 : 3)) {
        return usage_error(invocation->program,
                           "give a device, an address, and a length or a type, as in "
                           "'0x35 0x7100 4' or '0x35 0x7100 u16'; or 'tag NAME'");
    }
    if (!place_parse(invocation, &place, &why)) {
        return usage_error(invocation->program, "%s", why.text);
    }
    return place.question.view == ANSWER_TAG ? read_tags(invocation, place.path)
                                             : read_registers(invocation, &place);
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {
        {"byte-order", required_argument, NULL, FLAG_BYTE_ORDER},
        {"fresh", no_argument, NULL, FLAG_FRESH},
        {"urgent", no_argument, NULL, FLAG_URGENT},
        INVOCATION_FLAGS,
    };
    return invocation_run(argc, argv, flags, read_place);
}

const struct subcommand subcommand_read = {
    .name = "read",
    .summary = "read registers or tags",
    .usage = "Usage: ttgate read DEVICE ADDRESS LENGTH|TYPE [OPTION]...\n"
             "       ttgate read system ADDRESS LENGTH|TYPE\n"
             "       ttgate read tag NAME\n"
             "       ttgate read tags [SEARCH]\n"
             "Asks a device, a group or \"all\". System space and tags come from what the gateway\n"
             "has heard. The status is 1 if the value is stale, or a member gave none.\n"
             "\n"
             "  ttgate read 0x35 0x7100 4\n"
             "  ttgate read system 0x1400 u16\n"
             "\n"
             "      --fresh            ask the bus for system space too\n"
             "      --byte-order ORDER of the type, where it is not the bus's\n"
             "      --urgent           send at priority 0\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
