#include "protocol/host/poll_plan.h"

#include <stdlib.h>

#include "protocol/host/listener.h"
#include "protocol/host/tag_index.h"
#include "protocol/wire/address_map.h"

static uint64_t due_at(const struct ttc_poll_plan *plan, uint32_t place)
{
    return plan->blocks[plan->heap[place]].due_us;
}

static void swap(struct ttc_poll_plan *plan, uint32_t first, uint32_t second)
{
    uint32_t block = plan->heap[first];
    plan->heap[first] = plan->heap[second];
    plan->heap[second] = block;
}

static void push(struct ttc_poll_plan *plan, uint32_t block)
{
    uint32_t place = plan->heap_count++;
    plan->heap[place] = block;
    for (; place > 0 && due_at(plan, place) < due_at(plan, (place - 1) / 2);
         place = (place - 1) / 2) {
        swap(plan, place, (place - 1) / 2);
    }
}

static void sink_first(struct ttc_poll_plan *plan)
{
    for (uint32_t place = 0, child = 1; child < plan->heap_count; child = 2 * place + 1) {
        child += child + 1 < plan->heap_count && due_at(plan, child + 1) < due_at(plan, child);
        if (due_at(plan, place) <= due_at(plan, child)) {
            break;
        }
        swap(plan, place, child);
        place = child;
    }
}

static void add_block(struct ttc_poll_plan *plan, const struct ttc_tag *tags, uint32_t first,
                      uint32_t count, size_t length, uint64_t now_us)
{
    const struct ttc_tag *tag = &tags[plan->order[first]];
    uint32_t block = plan->block_count++;
    /* Steps of the golden ratio spread any number of blocks evenly over their period. */
    uint32_t phase = (block + 1) * UINT32_C(0x9E3779B1);

    plan->blocks[block] = (struct ttc_poll_block){
        .due_us = ttc_after_ms(now_us, (uint32_t)((uint64_t)tag->poll_ms * phase >> 32)),
        .period_ms = tag->poll_ms,
        .first = first,
        .count = count,
        .address = tag->address,
        .length = (uint16_t)length,
        .device = tag->device,
    };
    for (uint32_t i = first; i < first + count; i++) {
        plan->block_of[plan->order[i]] = block;
    }
    if (tag->poll_ms > 0) {
        push(plan, block);
    }
}

static uint64_t sort_key(const struct ttc_tag *tag)
{
    return (uint64_t)tag->device << 48 | (uint64_t)tag->poll_ms << 16 | tag->address;
}

static int compare_places(const void *first, const void *second)
{
    uint64_t left = sort_key(*(const struct ttc_tag *const *)first);
    uint64_t right = sort_key(*(const struct ttc_tag *const *)second);
    return (left > right) - (left < right);
}

/* Adds the longest run from `first` that one frame can answer, so that no value is torn. */
static uint32_t add_run(struct ttc_poll_plan *plan, const struct ttc_tag *tags, uint32_t first,
                        size_t count, bool fd, uint64_t now_us)
{
    const struct ttc_tag *head = &tags[plan->order[first]];
    size_t reach = head->type.size;
    size_t length = reach;
    uint32_t taken = 1;

    for (uint32_t i = first + 1; i < count && reach <= TTC_FD_MAX_LENGTH; i++) {
        const struct ttc_tag *tag = &tags[plan->order[i]];
        size_t offset = (size_t)tag->address - head->address;
        if (tag->device != head->device || tag->poll_ms != head->poll_ms || offset > reach ||
            ttc_space_of(tag->address) != ttc_space_of(head->address)) {
            break;
        }
        reach = offset + tag->type.size > reach ? offset + tag->type.size : reach;
        if (ttc_length_is_legal(reach, fd)) {
            length = reach;
            taken = i - first + 1;
        }
    }
    add_block(plan, tags, first, taken, length, now_us);
    return taken;
}

bool ttc_poll_plan_init(struct ttc_poll_plan *plan, const struct ttc_tag *tags, size_t count,
                        bool fd, uint64_t now_us)
{
    *plan = (struct ttc_poll_plan){
        .order = ttc_tags_sort(tags, count, compare_places),
        .block_of = calloc(count + 1, sizeof *plan->block_of),
        .overwritten = calloc(count + 1, sizeof *plan->overwritten),
        .blocks = calloc(count + 1, sizeof *plan->blocks),
        .heap = calloc(count + 1, sizeof *plan->heap),
    };
    if (!plan->order || !plan->block_of || !plan->overwritten || !plan->blocks || !plan->heap) {
        return false;
    }
    for (uint32_t first = 0; first < count;) {
        first += add_run(plan, tags, first, count, fd, now_us);
    }
    return true;
}

void ttc_poll_plan_free(struct ttc_poll_plan *plan)
{
    free(plan->order);
    free(plan->block_of);
    free(plan->overwritten);
    free(plan->blocks);
    free(plan->heap);
    *plan = (struct ttc_poll_plan){0};
}

void ttc_poll_plan_split(struct ttc_poll_plan *plan, const struct ttc_tag *tags, uint32_t block,
                         uint64_t now_us)
{
    struct ttc_poll_block *whole = &plan->blocks[block];

    for (uint32_t i = whole->first + 1; i < whole->first + whole->count; i++) {
        add_block(plan, tags, i, 1, tags[plan->order[i]].type.size, now_us);
    }
    whole->count = 1;
    whole->length = tags[plan->order[whole->first]].type.size;
}

uint32_t ttc_poll_plan_take_due(struct ttc_poll_plan *plan, uint64_t now_us)
{
    if (now_us < ttc_poll_plan_deadline(plan)) {
        return TTC_NO_BLOCK;
    }
    uint32_t index = plan->heap[0];
    struct ttc_poll_block *block = &plan->blocks[index];
    uint64_t period_us = ttc_after_ms(0, block->period_ms);

    /* Missed periods are skipped, and the phase is kept. */
    block->due_us += ((now_us - block->due_us) / period_us + 1) * period_us;
    sink_first(plan);
    return index;
}

uint64_t ttc_poll_plan_deadline(const struct ttc_poll_plan *plan)
{
    return plan->heap_count > 0 ? due_at(plan, 0) : TTC_NEVER;
}
