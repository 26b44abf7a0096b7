#include "gateway/remote/answers.h"

#include <string.h>

#include "gateway/remote/members.h"
#include "gateway/remote/outcome.h"
#include "gateway/remote/table.h"
#include "protocol/wire/address_map.h"

enum {
    DIGITS_PER_ROW = 32
};

struct tally {
    struct invocation *invocation;
    const struct question *question;
    struct table table;
    unsigned answered;
    unsigned refused;
    unsigned missing;
    unsigned clamped;
    const char *first_clamp; /* "0x35 stored 3000" */
};

static const char *show_value(const struct tally *tally, const cJSON *answer)
{
    struct arena *arena = &tally->invocation->arena;

    if (tally->question->view == ANSWER_STATE) {
        return member_show_state(answer, arena);
    }
    if (tally->question->view == ANSWER_GROUPS) {
        return member_show(answer, "groups", arena);
    }
    return cJSON_IsNull(member(answer, "value")) ? "not a number"
                                                 : member_show(answer, "value", arena);
}

static const char *show_result(const struct tally *tally, const cJSON *answer)
{
    if (!tally->question->wanted) {
        return member_text(answer, "quality");
    }
    if (member_is_true(answer, "clamped")) {
        return tally->question->view == ANSWER_STATE ? "another state" : "clamped";
    }
    return cJSON_IsFalse(member(answer, "confirmed")) ? "sent, not confirmed" : "confirmed";
}

/* Long data goes on in further rows. */
static void add_rows(struct tally *tally, const char *who, const char *data, const char *value,
                     const char *result)
{
    struct arena *arena = &tally->invocation->arena;
    size_t length = data && tally->question->view == ANSWER_BYTES ? strlen(data) : 0;
    struct table_row row = {.cells = {who, NULL, NULL, value, result}};
    size_t at = 0;

    do {
        if (length > 0) {
            row.cells[1] = arena_format(arena, "0x%04zX", tally->question->address + at / 2);
            row.cells[2] = arena_format(arena, "%.*s", DIGITS_PER_ROW, data + at);
        }
        table_add(&tally->table, row);
        row = (struct table_row){.cells = {"", "", "", "", ""}};
        at += DIGITS_PER_ROW;
    } while (at < length);
}

static void add_answer(struct tally *tally, const char *who, const cJSON *answer)
{
    struct arena *arena = &tally->invocation->arena;
    const char *error = member_show_error(answer, arena);
    const char *written = member_show(answer, "written", arena);
    const char *data = member_text(answer, "data");
    const char *value = show_value(tally, answer);

    if (error) {
        tally->refused++;
        add_rows(tally, who, NULL, NULL,
                 written ? arena_format(arena, "%s (after %s bytes)", error, written) : error);
    } else if (data) {
        tally->answered++;
        add_rows(tally, who, data, value, show_result(tally, answer));
    }
    if (data && member_is_true(answer, "clamped") && tally->clamped++ == 0) {
        tally->first_clamp =
            arena_format(arena, "%s stored %.64s", who ? who : "one", value ? value : data);
    }
}

static void add_all(struct tally *tally, const cJSON *reply)
{
    for (const cJSON *each = member_first(reply, "replies"); each; each = each->next) {
        add_answer(tally, member_text(each, "device"), each);
    }
    for (const cJSON *each = member_first(reply, "missing"); each; each = each->next) {
        tally->missing++;
        add_rows(tally, cJSON_GetStringValue(each), NULL, NULL, "no answer");
    }
    if (!member(reply, "replies") && member(reply, "data")) {
        add_answer(tally, tally->question->subject, reply);
    }
}

static int report_gathering(const struct tally *tally, enum outcome outcome)
{
    struct invocation *invocation = tally->invocation;
    const char *subject = tally->question->subject;

    if (tally->answered + tally->refused + tally->missing == 0) {
        return outcome_report_reply(
            invocation, outcome,
            arena_format(&invocation->arena,
                         "nobody answered at %s; 'ttgate scan' and 'ttgate groups all' show who "
                         "is there",
                         subject));
    }
    return outcome_report_reply(
        invocation, outcome,
        arena_format(&invocation->arena,
                     "of the members of %s, %u %s, %u refused and %u did not answer", subject,
                     tally->answered, tally->question->wanted ? "confirmed" : "answered",
                     tally->refused, tally->missing));
}

static int report_clamp(const struct tally *tally)
{
    struct arena *arena = &tally->invocation->arena;
    const char *others = tally->clamped > 1
                             ? arena_format(arena, "; %u more did not store it", tally->clamped - 1)
                             : "";

    return outcome_report_reply(tally->invocation,
                                tally->question->view == ANSWER_STATE ? OUTCOME_OTHER_STATE
                                                                      : OUTCOME_CLAMPED,
                                arena_format(arena, "%s instead of %.64s%s", tally->first_clamp,
                                             tally->question->wanted, others));
}

static int judge_write(const struct tally *tally)
{
    struct invocation *invocation = tally->invocation;

    if (tally->refused > 0) {
        return report_gathering(tally, OUTCOME_PARTIAL);
    }
    if (tally->clamped > 0) {
        return report_clamp(tally);
    }
    if (member_is_true(invocation->reply.json, "confirmed")) {
        return outcome_report_reply(invocation, OUTCOME_DONE, NULL);
    }
    if (invocation->reply.status != 202) {
        return outcome_report_reply(invocation, OUTCOME_UNKNOWN,
                                    "the reply holds no confirmation; check the URL");
    }
    if (tally->question->needs_confirmation) {
        return outcome_report_reply(invocation, OUTCOME_UNCONFIRMED,
                                    "a silent device need not answer, and an absent one cannot; "
                                    "with --no-confirm this counts as success");
    }
    return outcome_report_reply(invocation, OUTCOME_SENT,
                                tally->table.first ? NULL : "no confirmation was awaited");
}

static int judge_read(const struct tally *tally)
{
    struct invocation *invocation = tally->invocation;

    if (tally->answered == 0 || tally->refused > 0 || tally->missing > 0) {
        return report_gathering(tally, tally->answered > 0 ? OUTCOME_PARTIAL : OUTCOME_FAILED);
    }
    if (member_equals(invocation->reply.json, "quality", "stale")) {
        return outcome_report_reply(invocation, OUTCOME_STALE,
                                    "this is the last value seen, and its producer or the link is "
                                    "gone; --fresh asks the bus");
    }
    return outcome_report_reply(invocation, OUTCOME_DONE, NULL);
}

/* The usual reason for error 0x07 is the device's state. */
static void add_state_hint(struct invocation *invocation, const struct question *question)
{
    bool is_setting =
        question->view == ANSWER_GROUPS || question->address >= TTC_CONFIGURATION_SPACE_START;
    struct reason *why = &invocation->reply.why;

    if (member_equals(invocation->reply.json, "error", "0x07")) {
        reason_set(why, "%s",
                   arena_format(&invocation->arena, "%s; check its state%s", why->text,
                                is_setting ? ": most settings change only in configuration" : ""));
    }
}

int answers_report(struct invocation *invocation, const struct question *question)
{
    static const char *const value_headings[] = {"VALUE", "STATE", "GROUPS", "VALUE"};
    const struct client_reply *reply = &invocation->reply;
    bool writing = question->wanted != NULL;
    struct tally tally = {
        .invocation = invocation,
        .question = question,
        .table = {.arena = &invocation->arena,
                  .headings = {question->view == ANSWER_TAG ? "TAG" : "DEVICE", "ADDRESS", "DATA",
                               value_headings[question->view], "RESULT"}},
    };

    add_all(&tally, reply->json);
    if (!invocation->json) {
        table_print(&tally.table);
    }
    if (reply->status / 100 == 2) {
        return writing ? judge_write(&tally) : judge_read(&tally);
    }
    add_state_hint(invocation, question);
    /* Only a gathering that ran to its end has "confirmed". */
    return member(reply->json, "replies") && member(reply->json, "confirmed")
               ? report_gathering(&tally, outcome_of_failure(reply, writing))
               : outcome_report_failure(invocation, writing);
}
