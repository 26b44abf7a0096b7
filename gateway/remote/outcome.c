#include "gateway/remote/outcome.h"

#include <stdlib.h>
#include <string.h>

#include "gateway/remote/members.h"
#include "gateway/remote/table.h"
#include "gateway/subcommand.h"

static const char *const names[] = {
    [OUTCOME_DONE] = "done",
    [OUTCOME_SENT] = "sent",
    [OUTCOME_FAILED] = "failed",
    [OUTCOME_UNKNOWN] = "unknown",
    [OUTCOME_PARTIAL] = "partial",
    [OUTCOME_CLAMPED] = "clamped",
    [OUTCOME_OTHER_STATE] = "other_state",
    [OUTCOME_UNCONFIRMED] = "unconfirmed",
    [OUTCOME_STALE] = "stale",
    [OUTCOME_DIFFERS] = "differs",
    [OUTCOME_DUPLICATES] = "duplicates",
};

static void print_json(enum outcome outcome, const char *detail, const struct json_writer *members)
{
    struct json_writer json = {0};

    json_begin_object(&json, NULL);
    json_string(&json, "outcome", names[outcome]);
    if (detail) {
        json_string(&json, "detail", detail);
    }
    if (members && members->length > 0) {
        json_raw(&json, NULL, members->text, members->length);
    }
    json_end_object(&json);
    puts(json.text);
    json_free(&json);
}

int outcome_report(struct invocation *invocation, enum outcome outcome, const char *detail,
                   const struct json_writer *members)
{
    progress_clear(&invocation->progress);
    if (invocation->json) {
        print_json(outcome, detail, members);
    }
    fflush(stdout);
    if (detail) {
        fprintf(stderr, "%s: %s: ", invocation->program, names[outcome]);
        table_print_text(detail, stderr);
        fputc('\n', stderr);
    }
    return outcome < OUTCOME_FAILED ? EXIT_SUCCESS : EXIT_FAILURE;
}

int outcome_report_reply(struct invocation *invocation, enum outcome outcome, const char *detail)
{
    struct json_writer members = {0};

    cJSON_DeleteItemFromObjectCaseSensitive(invocation->reply.json, "detail");
    members_copy(invocation->reply.json, &members);
    int status = outcome_report(invocation, outcome, detail, &members);
    json_free(&members);
    return status;
}

/* "written" and "sent" count the bytes that went before a failure. */
static bool wrote_something(const cJSON *reply)
{
    for (const cJSON *each = member_first(reply, "replies"); each; each = each->next) {
        if (member(each, "data") || member(each, "written")) {
            return true;
        }
    }
    return member(reply, "written") || member(reply, "sent");
}

enum outcome outcome_of_failure(const struct client_reply *reply, bool writing)
{
    if (!writing) {
        return OUTCOME_FAILED;
    }
    if (reply->status == 0) {
        return reply->sent ? OUTCOME_UNKNOWN : OUTCOME_FAILED;
    }
    bool is_gathering = member(reply->json, "replies") != NULL;
    bool is_certain = reply->status < 500 || reply->status == 502 || reply->status == 503;
    if (wrote_something(reply->json) && (is_certain || is_gathering)) {
        return OUTCOME_PARTIAL;
    }
    return is_certain && member_count(reply->json, "missing") == 0 ? OUTCOME_FAILED
                                                                   : OUTCOME_UNKNOWN;
}

int outcome_refuse_usage(const struct invocation *invocation)
{
    fprintf(stderr, "%s: ", invocation->program);
    table_print_text(invocation->reply.why.text, stderr);
    fputc('\n', stderr);
    return usage_error(invocation->program, NULL);
}

int outcome_report_failure(struct invocation *invocation, bool writing)
{
    const struct client_reply *reply = &invocation->reply;
    struct arena *arena = &invocation->arena;
    enum outcome outcome = outcome_of_failure(reply, writing);
    const char *written = member_show(reply->json, "written", arena);
    const char *sent = member_show(reply->json, "sent", arena);
    const char *detail = reply->why.text;

    if (reply->status == 400 || reply->status == 413) {
        return outcome_refuse_usage(invocation);
    }
    if (written || sent) {
        detail = arena_format(arena, "%s; the first %s bytes were %s", detail,
                              written ? written : sent, written ? "written" : "sent");
    } else if (outcome == OUTCOME_UNKNOWN && reply->status == 0) {
        detail = arena_format(
            arena, "%s. The request may have taken effect: read back before you repeat it", detail);
    }
    return outcome_report_reply(invocation, outcome, detail);
}
