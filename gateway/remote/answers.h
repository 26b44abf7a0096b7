/* Shows and judges the reply to a read or a write, of one device or of many. */
#pragma once

#include "gateway/remote/invocation.h"

enum answer_view {
    ANSWER_BYTES,
    ANSWER_STATE,
    ANSWER_GROUPS,
    ANSWER_TAG,
};

/* What was asked. */
struct question {
    enum answer_view view;
    const char *subject; /* the device, "system" or the tag */
    uint16_t address;    /* for ANSWER_BYTES */
    const char *wanted;  /* what a write is to store, for people; NULL for a read */
    bool needs_confirmation;
};

/* Reports the latest reply, good or bad, and returns the exit status. */
int answers_report(struct invocation *invocation, const struct question *question);
