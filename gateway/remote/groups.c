#include <string.h>

#include "gateway/remote/answers.h"
#include "gateway/remote/members.h"
#include "gateway/remote/outcome.h"
#include "gateway/subcommand.h"
#include "protocol/wire/device_address.h"

enum edit {
    EDIT_SET,
    EDIT_ADD,
    EDIT_REMOVE,
    EDIT_CLEAR,
    EDIT_NONE,
};

static const char *const edit_names[] = {"set", "add", "remove", "clear"};

/* In the order of the device's slots, which an edit keeps. */
struct group_list {
    uint8_t groups[TTC_DEVICE_COUNT];
    size_t count;
};

static bool has(const struct group_list *list, uint8_t group)
{
    return memchr(list->groups, group, list->count) != NULL;
}

static void append(struct group_list *list, uint8_t group)
{
    if (!has(list, group)) {
        list->groups[list->count++] = group;
    }
}

static bool parse_edit(const struct invocation *invocation, enum edit *edit,
                       struct group_list *named, struct reason *why)
{
    *edit = EDIT_SET;
    while (*edit < EDIT_NONE && strcasecmp(invocation->words[1], edit_names[*edit]) != 0) {
        (*edit)++;
    }
    if (*edit == EDIT_NONE || (*edit == EDIT_CLEAR) != (invocation->word_count == 2)) {
        return reason_set(why, "write set, add or remove and then groups, as in 'add 0x60'; or "
                               "clear alone");
    }
    for (size_t i = 2; i < invocation->word_count; i++) {
        uint32_t group = 0;
        if (!notation_parse_hex(invocation->words[i], "group", TTC_DEVICE_COUNT - 1, &group, why)) {
            return false;
        }
        append(named, (uint8_t)group);
    }
    return true;
}

/* Turns the groups that were named into all that the device is to have. */
static void merge(const cJSON *reply, enum edit edit, struct group_list *list)
{
    struct group_list named = *list;
    struct reason why;

    list->count = 0;
    for (const cJSON *each = member_first(reply, "groups"); each; each = each->next) {
        uint8_t group = 0;
        if (cJSON_IsString(each) && notation_parse_device(each->valuestring, &group, &why) &&
            (edit == EDIT_ADD || !has(&named, group))) {
            append(list, group);
        }
    }
    for (size_t i = 0; edit == EDIT_ADD && i < named.count; i++) {
        append(list, named.groups[i]);
    }
}

static int change(struct invocation *invocation, struct question *question,
                  const struct group_list *list)
{
    question->wanted = list->count == 0 ? "none" : "";
    json_begin_array(&invocation->body, "groups");
    for (size_t i = 0; i < list->count; i++) {
        json_code(&invocation->body, NULL, list->groups[i]);
        question->wanted = arena_format(&invocation->arena, "%s%s0x%02X", question->wanted,
                                        i > 0 ? " " : "", list->groups[i]);
    }
    json_end_array(&invocation->body);
    invocation_request(invocation, "PUT", "devices/%s/groups", question->subject);
    return answers_report(invocation, question);
}

static int show_or_edit(struct invocation *invocation)
{
    enum edit edit = EDIT_NONE;
    struct group_list list = {0};
    uint8_t device = 0;
    struct reason why;

    if (invocation->word_count == 0) {
        return usage_error(invocation->program, "give a device, a group or \"all\"");
    }
    if (!invocation_parse_device(invocation->words[0], &device, &why) ||
        (invocation->word_count > 1 && !parse_edit(invocation, &edit, &list, &why))) {
        return usage_error(invocation->program, "%s", why.text);
    }
    int status = invocation_find_bus(invocation, NULL);
    if (status != 0) {
        return status;
    }
    struct question question = {.view = ANSWER_GROUPS,
                                .subject = arena_format(&invocation->arena, "0x%02X", device)};
    if (edit == EDIT_SET || edit == EDIT_CLEAR) {
        return change(invocation, &question, &list);
    }
    if (edit != EDIT_NONE && invocation_is_multicast(invocation, device)) {
        return usage_error(invocation->program,
                           "members differ in their groups, so %s takes one device at a time",
                           edit_names[edit]);
    }
    if (!invocation_request(invocation, "GET", "devices/%s/groups", question.subject) ||
        edit == EDIT_NONE) {
        return answers_report(invocation, &question);
    }
    merge(invocation->reply.json, edit, &list);
    return change(invocation, &question, &list);
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {INVOCATION_FLAGS};
    return invocation_run(argc, argv, flags, show_or_edit);
}

const struct subcommand subcommand_groups = {
    .name = "groups",
    .summary = "show or edit the groups that a device is in",
    .usage = "Usage: ttgate groups DEVICE [OPTION]...\n"
             "       ttgate groups DEVICE set|add|remove GROUP...\n"
             "       ttgate groups DEVICE clear\n"
             "Shows the groups of a device, of a group's members or of \"all\", or edits them.\n"
             "A device has up to 16, and may take a change only in the configuration state.\n"
             "\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
