#include <stdlib.h>

#include "protocol/host/host_private.h"

static void expire_values(struct ttc_host *host, uint8_t producer)
{
    uint8_t layers_changed[TTC_SYSTEM_LAYER_COUNT];
    bool any = false;

    for (size_t layer = 0; layer < TTC_SYSTEM_LAYER_COUNT; layer++) {
        layers_changed[layer] =
            ttc_mirror_expire(&host->mirror, layer * TTC_LAYER_SIZE, TTC_LAYER_SIZE, producer);
        any |= layers_changed[layer];
    }
    ttc_tag_table_expire(&host->tags, producer, any, &host->listener);
    for (uint32_t layer = 0; layer < TTC_SYSTEM_LAYER_COUNT; layer++) {
        if (layers_changed[layer]) {
            ttc_host_show(host, TTC_CHANGE_LAYER, layer);
        }
    }
}

void ttc_host_spread_news(struct ttc_host *host, uint8_t device, struct ttc_roster_news news)
{
    if (news.lost) {
        expire_values(host, device);
    }
    if (news.returned) {
        ttc_poller_refresh(&host->poller, device);
    }
    if (news.changed) {
        host->roster.entries[device].shown_us = host->now_us;
        ttc_host_show(host, TTC_CHANGE_DEVICE, device);
    }
}

static void on_quiet(void *context, uint8_t device)
{
    struct ttc_host *host = context;
    struct ttc_roster_entry *entry = &host->roster.entries[device];
    struct ttc_roster_news news = ttc_roster_miss(entry, host->link.up);

    if (news.changed && entry->presence == TTC_PRESENCE_OFFLINE) {
        host->listener.on_notice(host->listener.context, TTC_NOTICE_DEVICE_OFFLINE, device);
    }
    ttc_host_spread_news(host, device, news);
}

static void on_unreadable(void *context, uint32_t position)
{
    struct ttc_host *host = context;
    const struct ttc_tag *tag = &host->tags.index.tags[position];

    if (tag->address >= TTC_DEVICE_SPACE_START) {
        ttc_tag_table_expire_one(&host->tags, position, &host->listener);
        return;
    }
    /* Nobody answers for what we produce ourselves. */
    if (!ttc_mirror_is_own(&host->mirror, tag->address, tag->type.size) &&
        ttc_mirror_expire(&host->mirror, tag->address, tag->type.size, TTC_PRODUCER_ANY)) {
        ttc_host_show_system(host, tag->address, tag->type.size, 0);
    }
}

struct ttc_host *ttc_host_create(const struct ttc_host_settings *settings,
                                 const struct ttc_listener *listener)
{
    struct ttc_host *host = calloc(1, sizeof *host);
    if (!host || !ttc_mirror_init(&host->mirror, TTC_DEVICE_SPACE_START)) {
        free(host);
        return NULL;
    }
    host->settings = *settings;
    host->listener = *listener;
    host->last_seen_due_us = TTC_NEVER;
    host->requests.settings = &host->settings;
    host->responder.requests = &host->requests;
    host->responder.mirror = &host->mirror;
    host->prober.requests = &host->requests;
    host->prober.roster = &host->roster;
    host->prober.on_quiet = on_quiet;
    host->prober.context = host;
    host->poller.requests = &host->requests;
    host->poller.roster = &host->roster;
    host->poller.tags = &host->tags;
    host->poller.listener = &host->listener;
    host->poller.on_unreadable = on_unreadable;
    host->poller.context = host;
    return host;
}

static void end_requests(struct ttc_host *host, enum ttc_outcome outcome, uint64_t now_us)
{
    host->now_us = now_us;
    host->prober.deadline_us = 0;
    /* A callback may submit the next step of its work. */
    while (host->requests.first) {
        ttc_requests_abort(&host->requests, outcome, now_us);
        ttc_requests_deliver(&host->requests);
    }
}

void ttc_host_destroy(struct ttc_host *host)
{
    end_requests(host, TTC_OUTCOME_CANCELLED, host->now_us);
    ttc_responder_clear_all(&host->responder);
    ttc_poll_plan_free(&host->poller.plan);
    ttc_tag_table_free(&host->tags);
    ttc_mirror_free(&host->mirror);
    free(host);
}

void ttc_host_configure(struct ttc_host *host, const struct ttc_host_settings *settings,
                        uint64_t now_us)
{
    end_requests(host, TTC_OUTCOME_CANCELLED, now_us);
    host->settings = *settings;
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        if (ttc_device_set_has(&settings->groups, (uint8_t)device)) {
            ttc_host_forget(host, (uint8_t)device);
        }
    }
    ttc_poller_refresh(&host->poller, TTC_BROADCAST);
}

bool ttc_host_set_tags(struct ttc_host *host, const struct ttc_tag *tags, size_t count,
                       uint64_t now_us)
{
    struct ttc_tag_table table;
    struct ttc_poll_plan plan = {0};

    if (!ttc_tag_table_init(&table, tags, count, &host->mirror, &host->tags) ||
        !ttc_poll_plan_init(&plan, tags, count, host->settings.fd, now_us)) {
        ttc_tag_table_free(&table);
        ttc_poll_plan_free(&plan);
        return false;
    }
    ttc_tag_table_free(&host->tags);
    host->tags = table;
    ttc_poller_adopt(&host->poller, &plan);
    return true;
}

void ttc_host_move_tags(struct ttc_host *host, const struct ttc_tag *tags)
{
    host->tags.index.tags = tags;
}

static void lose_link(struct ttc_host *host)
{
    expire_values(host, TTC_PRODUCER_ANY);
    ttc_pulse_step(&host->pulse, TTC_NEVER, &host->listener);
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        struct ttc_roster_news news = ttc_roster_miss(&host->roster.entries[device], false);
        ttc_host_spread_news(host, (uint8_t)device,
                             (struct ttc_roster_news){.changed = news.changed});
    }
}

void ttc_host_set_link(struct ttc_host *host, struct ttc_link link, uint64_t now_us)
{
    struct ttc_link before = host->link;

    host->now_us = now_us;
    host->link = link;
    host->link.can_send &= link.up;
    if (!host->link.can_send) {
        end_requests(host, TTC_OUTCOME_LINK_DOWN, now_us);
    }
    if (before.up && !link.up) {
        lose_link(host);
    }
    if (host->link.can_send && !before.can_send) {
        for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
            if (host->roster.entries[device].presence > TTC_PRESENCE_ONLINE) {
                ttc_prober_ask(&host->prober, (uint8_t)device);
            }
        }
        host->prober.deadline_us = 0;
        ttc_poller_refresh(&host->poller, TTC_BROADCAST);
    }
}

void ttc_host_note_member(struct ttc_host *host, uint8_t device, uint8_t group)
{
    ttc_device_set_put(&host->roster.entries[device].answered_groups, group, true);
}

void ttc_host_note_duplicate(struct ttc_host *host, uint8_t device, bool duplicate)
{
    struct ttc_roster_entry *entry = &host->roster.entries[device];
    bool changed = entry->presence != TTC_PRESENCE_ABSENT && entry->duplicate != duplicate;

    entry->duplicate = duplicate;
    ttc_host_spread_news(host, device, (struct ttc_roster_news){.changed = changed});
}

void ttc_host_doubt(struct ttc_host *host, uint8_t device, const struct ttc_message *write)
{
    struct ttc_roster_entry *entry = &host->roster.entries[device];
    uint16_t address = write->header.address;
    bool changed = false;

    ttc_poller_reread(&host->poller, device, write);
    if (entry->presence == TTC_PRESENCE_ONLINE &&
        ttc_ranges_overlap(address, write->length, TTC_REGISTER_STATE, 1)) {
        entry->state_code = TTC_NOT_KNOWN;
        ttc_prober_ask(&host->prober, device);
        changed = true;
    }
    if (entry->group_slots_seen != 0 &&
        ttc_ranges_overlap(address, write->length, TTC_REGISTER_GROUPS, TTC_GROUP_SLOTS)) {
        entry->group_slots_seen = 0;
        changed = true;
    }
    ttc_host_spread_news(host, device, (struct ttc_roster_news){.changed = changed});
}

void ttc_host_note_loss(struct ttc_host *host)
{
    ttc_poller_reread_all(&host->poller);
}

void ttc_host_forget(struct ttc_host *host, uint8_t device)
{
    if (host->roster.entries[device].presence != TTC_PRESENCE_ABSENT) {
        host->roster.entries[device] = (struct ttc_roster_entry){0};
        ttc_host_spread_news(host, device, (struct ttc_roster_news){.changed = true, .lost = true});
    }
}

void ttc_host_sample_load(struct ttc_host *host, uint64_t now_us)
{
    ttc_load_sample(&host->load, now_us);
}

const struct ttc_link *ttc_host_link(const struct ttc_host *host)
{
    return &host->link;
}

const struct ttc_load *ttc_host_load(const struct ttc_host *host)
{
    return &host->load;
}

const struct ttc_host_counters *ttc_host_counters(const struct ttc_host *host)
{
    return &host->counters;
}

const struct ttc_mirror *ttc_host_mirror(const struct ttc_host *host)
{
    return &host->mirror;
}

const struct ttc_roster *ttc_host_roster(const struct ttc_host *host)
{
    return &host->roster;
}

const struct ttc_pulse *ttc_host_pulse(const struct ttc_host *host)
{
    return &host->pulse;
}

const struct ttc_tag_table *ttc_host_tags(const struct ttc_host *host)
{
    return &host->tags;
}

struct ttc_responder *ttc_host_responder(struct ttc_host *host)
{
    return &host->responder;
}
