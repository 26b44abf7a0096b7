/* A restore's steps, and the record of how far they came. docs/backup.md has the rules. */
#pragma once

#include "gateway/backup/differences.h"
#include "gateway/remote/outcome.h"

enum write_result {
    WRITE_PENDING,
    WRITE_WRITTEN,
    WRITE_CLAMPED,
    WRITE_FAILED,
    WRITE_UNKNOWN,
};

struct planned_write {
    struct difference difference;
    enum write_result result;
    uint8_t stored[TARGET_FRAME_LENGTH]; /* if written or clamped */
};

struct restoration {
    /* Given. */
    struct target target;
    struct backup backup;
    bool any_product;
    bool dry_run;
    bool resumes;

    /* Found. A state is its code, or 0 where it is not known. */
    uint8_t state_before;
    uint8_t state;
    struct planned_write *writes; /* in the order in which they go out */
    size_t write_count;
    struct differences unverified; /* what the device did not keep */
    bool verified;
    enum outcome outcome;
    const char *failure; /* NULL after success */
};

/* Prints nothing but progress. What it finds belongs to the invocation's arena. */
void restoration_run(struct restoration *restoration);

/* Where --resume leads. */
enum ttc_state restoration_resumed_state(const struct restoration *restoration);
