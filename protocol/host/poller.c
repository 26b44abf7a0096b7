#include "protocol/host/poller.h"

enum {
    SYSTEM_LANE = 0,
    MAX_ATTEMPTS = 3
};

static void enqueue(struct ttc_poller *poller, uint32_t index, bool forced)
{
    struct ttc_poll_block *block = &poller->plan.blocks[index];
    struct ttc_poll_lane *lane = &poller->lanes[block->device];
    struct ttc_poll_queue *queue = block->period_ms > 0 ? &lane->polled : &lane->unpolled;

    block->forced |= forced;
    if (block->waiting) {
        return;
    }
    block->waiting = true;
    if (queue->count++ == 0) {
        queue->first = index;
    } else {
        poller->plan.blocks[queue->last].next_waiting = index;
    }
    queue->last = index;
    poller->has_work = true;
}

static bool has_waiting(const struct ttc_poll_lane *lane)
{
    return lane->polled.count > 0 || lane->unpolled.count > 0;
}

/* Rounds of all the polls that wait, then one other block. Each read that nobody answers takes a
 * timeout, and a long row of those must not stop the polls. */
static struct ttc_poll_queue *next_queue(struct ttc_poll_lane *lane)
{
    if (lane->polls_ahead > lane->polled.count) {
        lane->polls_ahead = lane->polled.count;
    }
    if (lane->polls_ahead > 0 || lane->unpolled.count == 0) {
        lane->polls_ahead -= lane->polls_ahead > 0;
        return &lane->polled;
    }
    return &lane->unpolled;
}

/* Returns the lane's next block, and whether it must be read even if it is good. */
static uint32_t dequeue(struct ttc_poller *poller, struct ttc_poll_lane *lane, bool *forced)
{
    struct ttc_poll_queue *queue = next_queue(lane);
    uint32_t index = queue->first;
    struct ttc_poll_block *block = &poller->plan.blocks[index];

    *forced = block->forced;
    block->waiting = block->forced = false;
    queue->first = block->next_waiting;
    queue->count--;
    return index;
}

void ttc_poller_adopt(struct ttc_poller *poller, const struct ttc_poll_plan *plan)
{
    ttc_poll_plan_free(&poller->plan);
    poller->plan = *plan;
    for (size_t device = 0; device < TTC_DEVICE_COUNT; device++) {
        struct ttc_poll_lane *lane = &poller->lanes[device];
        lane->block = TTC_NO_BLOCK;
        lane->polled.count = lane->unpolled.count = lane->polls_ahead = 0;
    }
    ttc_poller_refresh(poller, TTC_BROADCAST);
}

void ttc_poller_refresh(struct ttc_poller *poller, uint8_t device)
{
    for (unsigned each = 0; each < TTC_DEVICE_COUNT; each++) {
        /* A running device may be the producer of anything in system space. */
        bool produces =
            each == SYSTEM_LANE && ttc_roster_may_be_running(&poller->roster->entries[device]);
        if (device == TTC_BROADCAST || device == each || produces) {
            ttc_device_set_put(&poller->to_refresh, (uint8_t)each, true);
        }
    }
    poller->has_work = true;
}

struct overwrite {
    struct ttc_poller *poller;
    const struct ttc_message *write;
};

static void reread_tag(void *context, uint32_t position)
{
    const struct overwrite *overwrite = context;
    struct ttc_poller *poller = overwrite->poller;

    enqueue(poller, poller->plan.block_of[position], true);
    if (!ttc_tag_table_differs(poller->tags, position, overwrite->write)) {
        return;
    }
    if (poller->requests->settings->access == TTC_ACCESS_LISTEN) {
        poller->on_unreadable(poller->context, position);
    } else {
        poller->plan.overwritten[position] = true;
    }
}

void ttc_poller_reread(struct ttc_poller *poller, uint8_t device, const struct ttc_message *write)
{
    ttc_tag_index_visit(&poller->tags->index, device, write->header.address, write->length,
                        reread_tag, &(struct overwrite){poller, write});
}

void ttc_poller_reread_all(struct ttc_poller *poller)
{
    for (uint32_t index = 0; index < poller->plan.block_count; index++) {
        enqueue(poller, index, true);
    }
}

static bool is_good(const struct ttc_poller *poller, const struct ttc_poll_block *block)
{
    for (uint32_t i = block->first; i < block->first + block->count; i++) {
        if (ttc_tag_table_read(poller->tags, poller->plan.order[i]).quality != TTC_QUALITY_GOOD) {
            return false;
        }
    }
    return true;
}

/* One that is away, or in the wrong state, is asked again when that changes. */
static bool can_answer(const struct ttc_poller *poller, const struct ttc_poll_block *block)
{
    const struct ttc_roster_entry *entry = &poller->roster->entries[block->device];

    if (entry->presence != TTC_PRESENCE_ONLINE) {
        return entry->presence == TTC_PRESENCE_ABSENT;
    }
    return ttc_roster_may_be_running(entry) ||
           (ttc_space_of(block->address) == TTC_SPACE_CONFIGURATION &&
            ttc_roster_state(entry) == TTC_STATE_CONFIGURATION);
}

static void split(struct ttc_poller *poller, uint32_t index)
{
    uint32_t added = poller->plan.block_count;
    ttc_poll_plan_split(&poller->plan, poller->tags->index.tags, index, poller->now_us);
    enqueue(poller, index, true);
    for (; added < poller->plan.block_count; added++) {
        enqueue(poller, added, true);
    }
}

/* The tags may belong to two variables or two producers, unless all lie on the same bytes. */
static bool can_be_split(const struct ttc_poller *poller, const struct ttc_poll_block *block)
{
    for (uint32_t i = block->first; i < block->first + block->count; i++) {
        if (poller->tags->index.tags[poller->plan.order[i]].type.size < block->length) {
            return true;
        }
    }
    return false;
}

/* A tag that is neither polled nor overwritten is as good as its last upload. */
static void give_up(struct ttc_poller *poller, const struct ttc_poll_block *block)
{
    for (uint32_t i = block->first; i < block->first + block->count; i++) {
        uint32_t position = poller->plan.order[i];
        if (block->period_ms > 0 || poller->plan.overwritten[position]) {
            poller->plan.overwritten[position] = false;
            poller->on_unreadable(poller->context, position);
        }
    }
}

static void on_read_answered(struct ttc_poller *poller, struct ttc_poll_block *block)
{
    block->failures = 0;
    /* If it waits again, a write may have come after this answer was taken. */
    for (uint32_t i = block->first; !block->waiting && i < block->first + block->count; i++) {
        poller->plan.overwritten[poller->plan.order[i]] = false;
    }
}

static void on_read_failed(struct ttc_poller *poller, struct ttc_poll_lane *lane)
{
    struct ttc_poll_block *block = &poller->plan.blocks[lane->block];
    const struct ttc_request *request = &lane->request;
    bool online = poller->roster->entries[block->device].presence == TTC_PRESENCE_ONLINE;
    bool refused = request->outcome == TTC_OUTCOME_REFUSED;
    bool wrong_range =
        refused ? request->error == TTC_ERROR_NO_SUCH_REGISTER : block->device == SYSTEM_LANE;

    if (wrong_range && can_be_split(poller, block)) {
        split(poller, lane->block);
    } else if (refused) {
        if (block->failures == 0) {
            poller->listener->on_notice(poller->listener->context, TTC_NOTICE_POLL_REFUSED,
                                        block->device);
        }
        block->failures = MAX_ATTEMPTS;
        give_up(poller, block);
    } else if (!online && block->device != SYSTEM_LANE) {
        /* Its first frame brings them back. */
        for (bool forced; has_waiting(lane);) {
            dequeue(poller, lane, &forced);
        }
    } else if (block->failures < MAX_ATTEMPTS - 1) {
        block->failures++;
        if (online) {
            enqueue(poller, lane->block, true);
        }
    } else {
        give_up(poller, block);
    }
}

static void on_read_done(struct ttc_request *request)
{
    struct ttc_poller *poller = request->context;
    struct ttc_poll_lane *lane = &poller->lanes[request->header.device];

    lane->in_flight = false;
    poller->has_work = true;
    if (lane->block == TTC_NO_BLOCK) {
        return;
    }
    struct ttc_poll_block *block = &poller->plan.blocks[lane->block];
    ttc_tag_table_release(poller->tags, poller->plan.order[block->first], poller->listener);
    if (block->period_ms == 0) {
        lane->polls_ahead = UINT32_MAX;
    }
    if (request->outcome == TTC_OUTCOME_DONE) {
        on_read_answered(poller, block);
    } else if (request->outcome <= TTC_OUTCOME_TIMEOUT) {
        on_read_failed(poller, lane);
    } else {
        enqueue(poller, lane->block, true);
    }
}

static void start_lane(struct ttc_poller *poller, struct ttc_poll_lane *lane)
{
    while (has_waiting(lane) && !lane->in_flight) {
        bool forced;
        lane->block = dequeue(poller, lane, &forced);
        const struct ttc_poll_block *block = &poller->plan.blocks[lane->block];
        if (!can_answer(poller, block) || (!forced && is_good(poller, block))) {
            continue;
        }
        /* Such a block is one tag. */
        if (!ttc_length_is_legal(block->length, poller->requests->settings->fd)) {
            ttc_tag_table_hold(poller->tags, poller->plan.order[block->first]);
        }
        lane->in_flight = true;
        lane->request = (struct ttc_request){
            .header = {.address = block->address,
                       .device = block->device,
                       .function = ttc_function_at(TTC_READ, block->address)},
            .rank = TTC_RANK_POLL,
            .length = block->length,
            .done = on_read_done,
            .context = poller,
        };
        ttc_requests_add(poller->requests, &lane->request, poller->now_us);
    }
}

static void queue_refreshes(struct ttc_poller *poller)
{
    uint8_t any = 0;
    for (size_t i = 0; i < sizeof poller->to_refresh.bits; i++) {
        any |= poller->to_refresh.bits[i];
    }
    for (uint32_t index = 0; any && index < poller->plan.block_count; index++) {
        if (ttc_device_set_has(&poller->to_refresh, poller->plan.blocks[index].device)) {
            enqueue(poller, index, false);
        }
    }
    poller->to_refresh = (struct ttc_device_set){{0}};
}

uint64_t ttc_poller_step(struct ttc_poller *poller, uint64_t now_us)
{
    if (poller->plan.block_count == 0) {
        return TTC_NEVER;
    }
    poller->now_us = now_us;
    for (uint32_t due; (due = ttc_poll_plan_take_due(&poller->plan, now_us)) != TTC_NO_BLOCK;) {
        enqueue(poller, due, true);
    }
    if (poller->has_work) {
        queue_refreshes(poller);
        for (size_t device = 0; device < TTC_DEVICE_COUNT; device++) {
            start_lane(poller, &poller->lanes[device]);
        }
        poller->has_work = false;
    }
    return ttc_poll_plan_deadline(&poller->plan);
}
