/* A frame's way up: the request that it answers, the roster, the mirror, the tags, the event. */
#include "protocol/host/host_private.h"

/* How often a device is shown again whose only news is when it was last heard. */
enum {
    LAST_SEEN_INTERVAL_MS = 5000
};

static bool is_single_device(const struct ttc_host *host, uint8_t device)
{
    return !ttc_device_is_multicast(device, &host->settings.groups);
}

/* In system space, the code that nodes produce with names its sender, whatever it means elsewhere.
 */
static bool names_its_sender(const struct ttc_host *host, const struct ttc_message *message)
{
    return ttc_message_is_from_device(message) ||
           (message->header.function == host->settings.produce_function &&
            ttc_space_of(message->header.address) == TTC_SPACE_SYSTEM);
}

/* Returns true if the device told a new state. */
static bool hear_device(struct ttc_host *host, uint8_t device, const struct ttc_message *message,
                        struct ttc_time now)
{
    struct ttc_roster_entry *entry = &host->roster.entries[device];
    enum ttc_presence before = entry->presence;
    struct ttc_roster_news news = ttc_roster_hear(entry, message, &host->settings, now);

    if (before == TTC_PRESENCE_OFFLINE) {
        host->listener.on_notice(host->listener.context, TTC_NOTICE_DEVICE_BACK, device);
    } else if (before == TTC_PRESENCE_ABSENT && device == host->settings.address) {
        host->listener.on_notice(host->listener.context, TTC_NOTICE_ADDRESS_CLASH, device);
    }
    if (news.returned) {
        ttc_prober_watch(&host->prober, device, now.monotonic_us);
    }
    if (news.changed) {
        ttc_host_spread_news(host, device, news);
    } else if (host->last_seen_due_us == TTC_NEVER) {
        host->last_seen_due_us = ttc_after_ms(now.monotonic_us, LAST_SEEN_INTERVAL_MS);
    }
    return news.state_changed;
}

struct layer_span {
    struct ttc_host *host;
    uint32_t first;
    uint32_t last;
};

/* A tag across a layer's edge is among the values of both layers. */
static void widen_span(void *context, uint32_t position)
{
    struct layer_span *span = context;
    const struct ttc_tag *tag = &span->host->tags.index.tags[position];
    uint32_t first = tag->address / TTC_LAYER_SIZE;
    uint32_t last = (tag->address + tag->type.size - 1U) / TTC_LAYER_SIZE;

    span->first = first < span->first ? first : span->first;
    span->last = last > span->last ? last : span->last;
}

void ttc_host_show_system(struct ttc_host *host, uint16_t address, size_t length, uint64_t changed)
{
    struct layer_span span = {host, address / TTC_LAYER_SIZE,
                              (uint32_t)(address + length - 1) / TTC_LAYER_SIZE};

    ttc_tag_table_follow_mirror(&host->tags, address, length, changed, &host->listener);
    ttc_tag_index_visit(&host->tags.index, 0, address, length, widen_span, &span);
    for (uint32_t layer = span.first; layer <= span.last; layer++) {
        ttc_host_show(host, TTC_CHANGE_LAYER, layer);
    }
}

static void doubt_written(struct ttc_host *host, const struct ttc_message *write)
{
    struct ttc_header header = write->header;

    if (is_single_device(host, header.device)) {
        ttc_host_doubt(host, header.device, write);
        return;
    }
    struct ttc_device_set outsiders = ttc_roster_outsiders(&host->roster, header.device);
    for (unsigned device = 1; device < TTC_DEVICE_COUNT; device++) {
        if (!ttc_device_set_has(&outsiders, (uint8_t)device)) {
            ttc_host_doubt(host, (uint8_t)device, write);
        }
    }
}

/* Each of these two returns true if a byte has a new value. */
static bool update_mirror(struct ttc_host *host, const struct ttc_message *message, bool own,
                          int64_t unix_ms)
{
    struct ttc_header header = message->header;
    bool produced = own && header.device == host->settings.address;

    if (!(host->settings.mirror_functions >> header.function & 1) || (own && !produced)) {
        return false;
    }
    struct ttc_mirror_change change =
        ttc_mirror_write(&host->mirror, header.address, message->data, message->length,
                         own ? TTC_PRODUCER_SELF : header.device, unix_ms);
    if (change.value || change.quality) {
        ttc_host_show_system(host, header.address, message->length, change.value);
    }
    return change.value != 0;
}

static bool update_device_tags(struct ttc_host *host, const struct ttc_message *message,
                               int64_t unix_ms)
{
    struct ttc_header header = message->header;
    uint8_t job = ttc_function_job(header.function);

    if (header.function != ttc_function_at(job, header.address)) {
        return false;
    }
    if (job == TTC_UNCONFIRMED_WRITE) {
        doubt_written(host, message);
    }
    return host->tags.index.count > 0 && ttc_function_is_from_device(header.function) &&
           ttc_tag_table_take(&host->tags, message, unix_ms, &host->listener);
}

static void report(struct ttc_host *host, const struct ttc_message *message,
                   struct ttc_answered answered, bool has_news, int64_t unix_ms)
{
    uint8_t job = ttc_function_job(message->header.function);
    bool reply = answered.user || answered.background;
    bool routine = answered.background && !answered.user && !has_news;

    if ((job == TTC_UPLOAD || job == TTC_CONFIRMED_UPLOAD) && !routine) {
        host->listener.on_upload(host->listener.context, message, unix_ms, reply);
    }
    if (job == TTC_ERROR || (ttc_message_is_error_report(message) && !reply)) {
        host->listener.on_error(host->listener.context, message, unix_ms);
    }
}

static void take_message(struct ttc_host *host, const struct ttc_message *message, bool own,
                         struct ttc_time now)
{
    struct ttc_answered answered = {false, false};
    bool has_news = false;

    if (own) {
        ttc_requests_receive_own(&host->requests, message, now.monotonic_us);
    } else {
        answered = ttc_requests_receive(&host->requests, message, now);
    }
    if (!own && names_its_sender(host, message) && is_single_device(host, message->header.device)) {
        has_news = hear_device(host, message->header.device, message, now);
        if (host->settings.role == TTC_ROLE_HOST) {
            ttc_responder_receive(&host->responder, message, now.monotonic_us);
        }
    }
    if (ttc_function_payload(message->header.function) == TTC_PAYLOAD_REGISTERS) {
        has_news |= ttc_space_of(message->header.address) == TTC_SPACE_SYSTEM
                        ? update_mirror(host, message, own, now.unix_ms)
                        : update_device_tags(host, message, now.unix_ms);
    }
    report(host, message, answered, has_news, now.unix_ms);
    ttc_requests_deliver(&host->requests);
}

void ttc_host_receive(struct ttc_host *host, const struct ttc_frame *frame, bool own,
                      struct ttc_time now)
{
    struct ttc_message message;
    enum ttc_frame_kind kind = ttc_message_decode(frame, host->settings.root_protocol, &message);

    host->now_us = now.monotonic_us;
    if (own) {
        host->counters.sent++;
    } else {
        host->counters.received[kind]++;
    }
    if (host->link.rates.nominal > 0 && !frame->error) {
        host->load.busy_ns += ttc_frame_duration_ns(frame, host->link.rates);
    }
    if (kind == TTC_FRAME_MESSAGE) {
        take_message(host, &message, own, now);
    } else if (kind == TTC_FRAME_HEARTBEAT || kind == TTC_FRAME_SYNC) {
        hear_device(host, message.header.device, NULL, now);
    }
    if (kind == TTC_FRAME_HEARTBEAT) {
        ttc_pulse_hear(&host->pulse, &message, host->settings.byte_order, now, &host->listener);
    }
}
