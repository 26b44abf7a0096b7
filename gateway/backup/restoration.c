#include "gateway/backup/restoration.h"

#include <stdlib.h>
#include <string.h>

#include "gateway/remote/members.h"

static bool has_written(const struct restoration *restoration)
{
    return restoration->write_count > 0 && restoration->writes[0].result == WRITE_WRITTEN;
}

/* Returns false. */
static bool fail(struct restoration *restoration, enum outcome outcome, const char *failure)
{
    bool is_part_way = outcome == OUTCOME_FAILED && has_written(restoration);

    restoration->outcome = is_part_way ? OUTCOME_PARTIAL : outcome;
    restoration->failure = arena_format(&restoration->target.invocation->arena, "%s", failure);
    return false;
}

static bool fail_request(struct restoration *restoration, bool writing)
{
    const struct client_reply *reply = &restoration->target.invocation->reply;
    return fail(restoration, outcome_of_failure(reply, writing), reply->why.text);
}

static bool may_go_on(struct restoration *restoration)
{
    return !*restoration->target.stop || fail(restoration, OUTCOME_FAILED, "interrupted");
}

static bool check_product(struct restoration *restoration)
{
    const char *mismatch = target_product_mismatch(&restoration->target, &restoration->backup);

    return !mismatch || restoration->any_product ||
           fail(restoration, OUTCOME_FAILED,
                arena_format(&restoration->target.invocation->arena,
                             "%s; if it has the same registers, give --any-product", mismatch));
}

static bool read_state(struct restoration *restoration)
{
    const struct target *target = &restoration->target;

    if (!target_read(target, TTC_REGISTER_STATE, 1, &restoration->state_before)) {
        return fail_request(restoration, false);
    }
    restoration->state = restoration->state_before;
    return ttc_state_of_code(restoration->state) > TTC_STATE_RESET ||
           fail(restoration, OUTCOME_FAILED,
                arena_format(&target->invocation->arena,
                             "0x%02X has the state code 0x%02X; put it in the configuration state "
                             "first",
                             target->device, restoration->state));
}

static bool is_state_after_reset(const struct difference *difference)
{
    return difference->address == TTC_REGISTER_STATE_AFTER_RESET;
}

static bool plan_writes(struct restoration *restoration)
{
    struct differences differences;

    if (!differences_find(&restoration->target, &restoration->backup, "reading", &differences)) {
        return fail_request(restoration, false);
    }
    restoration->writes = arena_allocate(&restoration->target.invocation->arena,
                                         differences.count + 1, sizeof *restoration->writes);
    restoration->write_count = differences.count;
    for (size_t i = 0, next = 0; i < differences.count; i++) {
        size_t place = is_state_after_reset(&differences.items[i]) ? differences.count - 1 : next++;
        restoration->writes[place].difference = differences.items[i];
    }
    restoration->verified = differences.count == 0;
    return true;
}

/* The bus's status lists ranges as "0x5000-0xFFFF". */
static bool is_writable(const cJSON *bus, size_t address)
{
    for (const cJSON *range = member_first(bus, "writable"); range; range = range->next) {
        char *end = NULL;
        if (cJSON_IsString(range) && strtoul(range->valuestring, &end, 16) <= address &&
            *end == '-' && address <= strtoul(end + 1, NULL, 16)) {
            return true;
        }
    }
    return false;
}

enum ttc_state restoration_resumed_state(const struct restoration *restoration)
{
    enum ttc_state before = ttc_state_of_code(restoration->state_before);
    return before == TTC_STATE_CONFIGURATION ? TTC_STATE_RUNNING : before;
}

/* The gateway decides, but one write at a time: by then the device would be stopped. */
static bool check_permission(struct restoration *restoration)
{
    struct invocation *invocation = restoration->target.invocation;
    struct arena *arena = &invocation->arena;
    bool starts = restoration->resumes &&
                  restoration_resumed_state(restoration) != ttc_state_of_code(restoration->state);

    if (restoration->write_count == 0 && !starts) {
        return true;
    }
    if (!member_equals(invocation->bus, "access", "write")) {
        return fail(restoration, OUTCOME_FAILED,
                    arena_format(arena, "%s may not write; a restore needs \"access: write\"",
                                 invocation->bus_name));
    }
    if (!client_request(invocation->client, "GET", CLIENT_API "/access", NULL,
                        &invocation->reply)) {
        return fail_request(restoration, false);
    }
    if (!member_equals(invocation->reply.json, "access", "write")) {
        return fail(restoration, OUTCOME_FAILED,
                    "this token may only read; a restore needs one with \"access: write\"");
    }
    for (size_t i = 0; i < restoration->write_count; i++) {
        const struct difference *difference = &restoration->writes[i].difference;
        for (size_t at = difference->address; at < difference->address + difference->length; at++) {
            if (!is_writable(invocation->bus, at)) {
                return fail(restoration, OUTCOME_FAILED,
                            arena_format(arena,
                                         "0x%04zX is outside what %s may write; add it to "
                                         "\"writable\", or take it out of the backup",
                                         at, invocation->bus_name));
            }
        }
    }
    return true;
}

/* Without "safe", the gateway keeps the safe state as it is at that moment. */
static bool enter(struct restoration *restoration, enum ttc_state state)
{
    const struct target *target = &restoration->target;
    struct invocation *invocation = target->invocation;
    struct reason unheard;
    size_t length = 0;

    if (ttc_state_of_code(restoration->state) == state) {
        return true;
    }
    if (!may_go_on(restoration)) {
        return false;
    }
    json_string(&invocation->body, "state", ttc_state_name(state));
    if (!invocation_request(invocation, "PUT", "devices/0x%02X/state", target->device)) {
        fail_request(restoration, true);
        restoration->state = restoration->outcome == OUTCOME_UNKNOWN ? 0 : restoration->state;
        return false;
    }
    const cJSON *reply = invocation->reply.json;
    const char *data = member_text(reply, "data");
    if (!member_is_true(reply, "confirmed") || !data ||
        !notation_parse_bytes(data, &restoration->state, 1, &length, &unheard)) {
        restoration->state = 0;
        return fail(restoration, OUTCOME_UNKNOWN, "the change of state was not confirmed");
    }
    return !member_is_true(reply, "clamped") ||
           fail(restoration, OUTCOME_OTHER_STATE,
                arena_format(&invocation->arena,
                             "0x%02X was asked for %s, and stored the state code 0x%02X",
                             target->device, ttc_state_name(state), restoration->state));
}

static bool write_one(struct restoration *restoration, struct planned_write *write)
{
    const struct target *target = &restoration->target;
    const struct difference *difference = &write->difference;

    if (!may_go_on(restoration)) {
        return false;
    }
    if (!target_write(target, difference->address, difference->length, difference->wanted,
                      write->stored)) {
        fail_request(restoration, true);
        write->result = restoration->outcome == OUTCOME_UNKNOWN ? WRITE_UNKNOWN : WRITE_FAILED;
        return false;
    }
    if (memcmp(write->stored, difference->wanted, difference->length) == 0) {
        write->result = WRITE_WRITTEN;
        return true;
    }
    write->result = WRITE_CLAMPED;
    return fail(restoration, OUTCOME_CLAMPED,
                arena_format(&target->invocation->arena,
                             "0x%02X stored %s instead of %s at 0x%04X; mend the backup",
                             target->device,
                             target_show_bytes(target, write->stored, difference->length),
                             target_show_bytes(target, difference->wanted, difference->length),
                             difference->address));
}

/* `pending` is a write that has yet to be made, or NULL. */
static bool verify(struct restoration *restoration, const struct backup *backup,
                   const struct planned_write *pending)
{
    struct differences found;

    if (!differences_find(&restoration->target, backup, "verifying", &found)) {
        return fail_request(restoration, false);
    }
    restoration->unverified = (struct differences){.items = found.items};
    for (size_t i = 0; i < found.count; i++) {
        if (!pending || found.items[i].address != pending->difference.address) {
            found.items[restoration->unverified.count++] = found.items[i];
        }
    }
    return restoration->unverified.count == 0 ||
           fail(restoration, OUTCOME_DIFFERS,
                arena_format(&restoration->target.invocation->arena,
                             "read back, 0x%04X is not as in the backup; if it changes by itself, "
                             "take it out",
                             found.items[0].address));
}

static bool write_settings(struct restoration *restoration, size_t count)
{
    size_t total = 0;

    for (size_t i = 0; i < count; i++) {
        total += restoration->writes[i].difference.length;
    }
    for (size_t i = 0, done = 0; i < count; i++) {
        if (!write_one(restoration, &restoration->writes[i])) {
            return false;
        }
        done += restoration->writes[i].difference.length;
        progress_show(&restoration->target.invocation->progress, "writing", done, total);
    }
    return true;
}

/* The state after reset waits until all else is verified: it may be what starts the machine. */
static bool write_all(struct restoration *restoration)
{
    struct planned_write *last = &restoration->writes[restoration->write_count - 1];
    struct planned_write *held = is_state_after_reset(&last->difference) ? last : NULL;
    struct backup_entry entry = {last->difference.address, 1, last->difference.wanted, NULL};

    restoration->verified =
        enter(restoration, TTC_STATE_CONFIGURATION) &&
        write_settings(restoration, restoration->write_count - (held ? 1 : 0)) &&
        verify(restoration, &restoration->backup, held) &&
        (!held ||
         (write_one(restoration, held) &&
          verify(restoration, &(struct backup){.entries = &entry, .entry_count = 1}, NULL)));
    return restoration->verified;
}

void restoration_run(struct restoration *restoration)
{
    if (check_product(restoration) && read_state(restoration) && plan_writes(restoration) &&
        check_permission(restoration) && !restoration->dry_run &&
        (restoration->write_count == 0 || write_all(restoration)) && restoration->resumes) {
        enter(restoration, restoration_resumed_state(restoration));
    }
    progress_clear(&restoration->target.invocation->progress);
}
