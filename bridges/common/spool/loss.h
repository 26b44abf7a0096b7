/* Events that were dropped, as ranges that wait to be reported. */
#pragma once

#include "bridges/common/spool/record.h"

/* The numbers are stored. */
enum loss_cause {
    LOSS_QUEUE_FULL = 0, /* memory */
    LOSS_SPOOL_FULL = 1,
    LOSS_DISK_FULL = 2,
    LOSS_SPOOL_DAMAGED = 3,
    LOSS_REFUSED = 4, /* by the broker */
    LOSS_CAUSE_COUNT,
};

enum {
    /* Past this many, ranges are joined across their gaps, and `count` is less than the range. */
    LOSS_MAX_RANGES = 512
};

struct loss {
    char stream[RECORD_STREAM_SIZE]; /* empty: unknown, as are boot and the range */
    uint64_t boot;
    uint64_t first_seq; /* 0: unknown */
    uint64_t last_seq;
    uint64_t count; /* 0: unknown */
    enum loss_cause cause;
};

/* Oldest first. Starts as {0}. */
struct loss_list {
    struct loss *items;
    size_t count;
};

/* "queue_full" */
const char *loss_cause_name(enum loss_cause cause);

void loss_list_add(struct loss_list *list, const struct loss *loss);
void loss_list_add_all(struct loss_list *list, const struct loss_list *more);

/* Adds each of the encoded records, and returns the number of their events. */
uint64_t loss_list_add_records(struct loss_list *list, const uint8_t *bytes, size_t size,
                               enum loss_cause cause);

/* `reported` is the first loss as it was at some time; what it has gained since then stays. */
void loss_list_remove(struct loss_list *list, const struct loss *reported);

void loss_list_free(struct loss_list *list);
