#include "bridges/common/spool/loss.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

const char *loss_cause_name(enum loss_cause cause)
{
    static const char *const names[LOSS_CAUSE_COUNT] = {"queue_full", "spool_full", "disk_full",
                                                        "spool_damaged", "refused"};
    return names[cause];
}

static struct loss *newest_like(const struct loss_list *list, const struct loss *loss)
{
    for (size_t i = list->count; i-- > 0;) {
        struct loss *item = &list->items[i];
        if (item->boot == loss->boot && item->cause == loss->cause &&
            strcmp(item->stream, loss->stream) == 0) {
            return item;
        }
    }
    return NULL;
}

void loss_list_add(struct loss_list *list, const struct loss *loss)
{
    const struct loss unknown = {.count = loss->count, .cause = loss->cause};
    bool crowded = list->count >= LOSS_MAX_RANGES;
    struct loss *like = newest_like(list, loss);

    if (crowded && !like) {
        loss = &unknown;
        like = newest_like(list, loss);
    }
    if (like && (crowded || loss->first_seq == 0 || loss->first_seq == like->last_seq + 1)) {
        like->count += loss->count;
        like->first_seq = loss->first_seq < like->first_seq ? loss->first_seq : like->first_seq;
        like->last_seq = loss->last_seq > like->last_seq ? loss->last_seq : like->last_seq;
    } else {
        list->items = must_reallocate(list->items, (list->count + 1) * sizeof *loss);
        list->items[list->count++] = *loss;
    }
}

void loss_list_add_all(struct loss_list *list, const struct loss_list *more)
{
    for (size_t i = 0; i < more->count; i++) {
        loss_list_add(list, &more->items[i]);
    }
}

uint64_t loss_list_add_records(struct loss_list *list, const uint8_t *bytes, size_t size,
                               enum loss_cause cause)
{
    struct record record;
    uint64_t events = 0;

    for (size_t at = 0, step; (step = record_decode(bytes + at, size - at, &record)); at += step) {
        const struct record_label *label = &record.label;
        struct loss loss = {.boot = label->boot,
                            .first_seq = label->first_seq,
                            .last_seq = label->first_seq ? label->first_seq + label->count - 1 : 0,
                            .count = label->count,
                            .cause = cause};
        memcpy(loss.stream, label->stream, strlen(label->stream) + 1);
        loss_list_add(list, &loss);
        events += label->count;
    }
    return events;
}

void loss_list_remove(struct loss_list *list, const struct loss *reported)
{
    struct loss *first = list->items;

    if (first->count <= reported->count) {
        memmove(first, first + 1, --list->count * sizeof *first);
        return;
    }
    uint64_t gained = first->count - reported->count;
    if (first->last_seq == reported->last_seq + gained) {
        first->first_seq = reported->last_seq + 1;
    }
    first->count = gained;
}

void loss_list_free(struct loss_list *list)
{
    free(list->items);
    *list = (struct loss_list){0};
}
