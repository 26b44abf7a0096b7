#include "gateway/remote/members.h"
#include "gateway/remote/outcome.h"
#include "gateway/remote/table.h"
#include "gateway/subcommand.h"

static const char *show_last_error(const cJSON *error, struct arena *arena)
{
    const char *address = member_text(error, "address");
    const char *number = member_text(error, "error");
    const char *data = member_text(error, "data");

    if (address && number) {
        return arena_format(arena, "%s at %s", number, address);
    }
    return data ? arena_format(arena, "report %s", data) : NULL;
}

static void add_device(struct table *table, const cJSON *device)
{
    struct arena *arena = table->arena;
    const cJSON *online = member(device, "online");

    table_add(table, (struct table_row){
                         .cells = {
                             member_text(device, "device"),
                             member_text(device, "role"),
                             !cJSON_IsBool(online)  ? "unsure"
                             : cJSON_IsTrue(online) ? "yes"
                                                    : "no",
                             member_show_state(device, arena),
                             member_text(device, "product"),
                             table_format_time(cJSON_GetNumberValue(member(device, "last_seen")),
                                               true, arena),
                             show_last_error(member(device, "last_error"), arena),
                             member_is_true(device, "duplicate") ? "duplicate address" : "",
                         }});
}

static void print_fact(const char *before, const char *text)
{
    if (text) {
        fputs(before, stdout);
        table_print_text(text, stdout);
    }
}

static void print_bus(const cJSON *bus, const cJSON *reply, struct arena *arena)
{
    struct table table = {.arena = arena,
                          .headings = {"DEVICE", "ROLE", "ONLINE", "STATE", "PRODUCT", "LAST SEEN",
                                       "LAST ERROR", "NOTE"}};
    const cJSON *load = member(bus, "load");

    print_fact("", member_text(bus, "name"));
    print_fact(": link ", member_text(bus, "link"));
    print_fact(", fault: ", member_text(bus, "fault"));
    print_fact(", access ", member_text(bus, "access"));
    if (cJSON_IsNumber(load)) {
        printf(", load %.1f %%", 100 * load->valuedouble);
    }
    print_fact(", health ", member_text(member(bus, "health"), "verdict"));
    puts(member_is_true(bus, "simulated") ? ", simulated" : "");
    for (const cJSON *each = member_first(reply, "devices"); each; each = each->next) {
        add_device(&table, each);
    }
    table_print(&table);
    if (!table.first) {
        puts("No device has been heard yet; 'ttgate scan' asks for them.");
    }
}

static bool list_bus(struct invocation *invocation, const cJSON *bus, struct json_writer *json)
{
    invocation->bus_name = member_text(bus, "name");
    if (!invocation->bus_name) {
        return reason_set(&invocation->reply.why, "a bus has no name; check the URL");
    }
    if (!invocation_request(invocation, "GET", "devices")) {
        return false;
    }
    const cJSON *reply = invocation->reply.json;
    if (!invocation->json) {
        print_bus(bus, reply, &invocation->arena);
    }
    for (const cJSON *each = member_first(reply, "devices"); each; each = each->next) {
        json_begin_object(json, NULL);
        json_string(json, "bus", invocation->bus_name);
        members_copy(each, json);
        json_end_object(json);
    }
    return true;
}

static bool list_every_bus(struct invocation *invocation, struct json_writer *json)
{
    if (!client_request(invocation->client, "GET", CLIENT_API "/buses", NULL, &invocation->reply)) {
        return false;
    }
    invocation->bus_reply = invocation->reply;
    invocation->reply = (struct client_reply){0};

    const cJSON *first = member_first(invocation->bus_reply.json, "buses");
    for (const cJSON *bus = first; bus; bus = bus->next) {
        if (bus != first && !invocation->json) {
            putchar('\n');
        }
        if (!list_bus(invocation, bus, json)) {
            return false;
        }
    }
    return first || reason_set(&invocation->reply.why, "the reply lists no bus; check the URL");
}

static int list(struct invocation *invocation)
{
    struct json_writer json = {0};

    if (invocation->word_count > 0) {
        return usage_error(invocation->program, "unexpected argument; name a bus with --bus");
    }
    int status = invocation->flags[INVOCATION_FLAG_BUS] ? invocation_find_bus(invocation, NULL) : 0;
    if (status != 0) {
        return status;
    }
    json_begin_array(&json, "devices");
    bool listed = invocation->bus ? list_bus(invocation, invocation->bus, &json)
                                  : list_every_bus(invocation, &json);
    json_end_array(&json);
    status = listed ? outcome_report(invocation, OUTCOME_DONE, NULL, &json)
                    : outcome_report_failure(invocation, false);
    json_free(&json);
    return status;
}

static int run(int argc, char **argv)
{
    static const struct option flags[] = {INVOCATION_FLAGS};
    return invocation_run(argc, argv, flags, list);
}

const struct subcommand subcommand_devices = {
    .name = "devices",
    .summary = "list the devices that the gateway has heard",
    .usage = "Usage: ttgate devices [OPTION]...\n"
             "Lists the devices of every bus, or of one. It sends nothing on a bus.\n"
             "\n" INVOCATION_FLAGS_HELP,
    .run = run,
};
