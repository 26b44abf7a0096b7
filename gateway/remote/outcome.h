/* How a client subcommand ends: one word that scripts can rely on, and its exit status. */
#pragma once

#include "gateway/remote/invocation.h"

enum outcome {
    /* Exit status 0. */
    OUTCOME_DONE,
    OUTCOME_SENT, /* no confirmation was asked for, or the protocol has none */
    /* Exit status 1. */
    OUTCOME_FAILED,      /* nothing was written */
    OUTCOME_UNKNOWN,     /* something may have been */
    OUTCOME_PARTIAL,     /* some of the bytes, or some of the devices */
    OUTCOME_CLAMPED,     /* a device stored other bytes */
    OUTCOME_OTHER_STATE, /* a device stored another state */
    OUTCOME_UNCONFIRMED, /* a change to silent, which a device need not answer */
    OUTCOME_STALE,       /* the value is old, or was never seen */
    OUTCOME_DIFFERS,     /* from a backup */
    OUTCOME_DUPLICATES,
};

/* Ends the run, and returns the exit status. `detail` goes to standard error unless it is NULL.
 * With --json it prints one object: "outcome", "detail", and then `members`, which may be NULL. */
int outcome_report(struct invocation *invocation, enum outcome outcome, const char *detail,
                   const struct json_writer *members);

/* The same, with the members of the latest reply. */
int outcome_report_reply(struct invocation *invocation, enum outcome outcome, const char *detail);

/* What a request that failed means for the plant. */
enum outcome outcome_of_failure(const struct client_reply *reply, bool writing);

/* Reports that the latest request failed. One that the gateway calls malformed is bad usage. */
int outcome_report_failure(struct invocation *invocation, bool writing);

/* Reports the latest reply's reason as bad usage. */
int outcome_refuse_usage(const struct invocation *invocation);
