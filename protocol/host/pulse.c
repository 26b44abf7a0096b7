#include "protocol/host/pulse.h"

/* A tunnel or a busy host delays frames, so a smaller difference between the clocks is no jump. */
enum {
    JUMP_TICKS = 2000 * TTC_TICKS_PER_MS
};

static void notify(const struct ttc_listener *listener, enum ttc_notice notice, uint8_t device)
{
    listener->on_notice(listener->context, notice, device);
}

static void show(const struct ttc_listener *listener)
{
    listener->on_change(listener->context, TTC_CHANGE_HEARTBEAT, 0);
}

static void take_invalid(struct ttc_pulse *pulse, const struct ttc_message *message,
                         enum ttc_byte_order order, const struct ttc_listener *listener)
{
    struct ttc_heartbeat swapped;
    bool wrong_order = ttc_heartbeat_decode(
        message->data, order == TTC_BIG_ENDIAN ? TTC_LITTLE_ENDIAN : TTC_BIG_ENDIAN, &swapped);

    if (!pulse->last_was_invalid || (wrong_order && !pulse->wrong_byte_order)) {
        notify(listener,
               wrong_order ? TTC_NOTICE_HEARTBEAT_BYTE_ORDER : TTC_NOTICE_HEARTBEAT_INVALID,
               message->header.device);
    }
    pulse->invalid++;
    pulse->last_was_invalid = true;
    pulse->wrong_byte_order = wrong_order;
}

static void follow_time(struct ttc_pulse *pulse, uint32_t ticks, uint64_t now_us,
                        const struct ttc_listener *listener)
{
    bool wrapped = ticks < pulse->heartbeat.ticks;
    int64_t advance = (int64_t)ticks - pulse->heartbeat.ticks + (wrapped ? TTC_TICKS_PER_DAY : 0);
    int64_t elapsed = (int64_t)(now_us - pulse->beat_us) / (1000 / TTC_TICKS_PER_MS);
    int64_t period = (int64_t)pulse->heartbeat.period_ms * TTC_TICKS_PER_MS;

    if (advance > JUMP_TICKS + (elapsed > period ? elapsed : period)) {
        pulse->jumps++;
        notify(listener, TTC_NOTICE_HEARTBEAT_JUMPED, pulse->device);
    } else if (wrapped) {
        pulse->midnights++;
    }
}

static bool is_active(const struct ttc_pulse *pulse, uint8_t device, uint64_t now_us)
{
    return device > 0 && now_us < pulse->active_until_us[device - 1];
}

/* A new sender is a hand-over. It is a conflict once the one before it sends again. */
static bool should_follow(struct ttc_pulse *pulse, uint8_t device, uint64_t now_us,
                          const struct ttc_listener *listener)
{
    if (!pulse->alive) {
        notify(listener, TTC_NOTICE_HEARTBEAT_FOUND, device);
    }
    if (pulse->device == 0 || pulse->device == device) {
        return true;
    }
    if (!is_active(pulse, device, now_us) || !is_active(pulse, pulse->device, now_us)) {
        notify(listener, TTC_NOTICE_HEARTBEATER_CHANGED, device);
        return true;
    }
    if (!pulse->conflict) {
        pulse->conflict = true;
        notify(listener, TTC_NOTICE_HEARTBEAT_CONFLICT, device);
    }
    return device < pulse->device;
}

void ttc_pulse_hear(struct ttc_pulse *pulse, const struct ttc_message *message,
                    enum ttc_byte_order order, struct ttc_time now,
                    const struct ttc_listener *listener)
{
    uint8_t device = message->header.device;
    struct ttc_heartbeat heartbeat;

    pulse->heard = true;
    if (!ttc_heartbeat_decode(message->data, order, &heartbeat)) {
        take_invalid(pulse, message, order, listener);
        show(listener);
        return;
    }
    pulse->last_was_invalid = pulse->wrong_byte_order = false;
    if (should_follow(pulse, device, now.monotonic_us, listener)) {
        if (pulse->device == device) {
            follow_time(pulse, heartbeat.ticks, now.monotonic_us, listener);
        }
        pulse->alive = true;
        pulse->device = device;
        pulse->heartbeat = heartbeat;
        pulse->unix_ms = now.unix_ms;
        pulse->beat_us = now.monotonic_us;
    }
    pulse->active_until_us[device - 1] =
        ttc_after_ms(now.monotonic_us, TTC_PERIODS_UNTIL_LOST * (uint32_t)heartbeat.period_ms);
    /* Of two that are active, either keeps the heartbeat alive. */
    if (!pulse->conflict || pulse->active_until_us[device - 1] > pulse->alive_until_us) {
        pulse->alive_until_us = pulse->active_until_us[device - 1];
    }
    show(listener);
}

uint64_t ttc_pulse_step(struct ttc_pulse *pulse, uint64_t now_us,
                        const struct ttc_listener *listener)
{
    uint64_t deadline_us = TTC_NEVER;
    int active = 0;

    for (size_t i = 0; i < TTC_HEARTBEATER_COUNT; i++) {
        if (now_us < pulse->active_until_us[i]) {
            deadline_us = ttc_earlier(deadline_us, pulse->active_until_us[i]);
            active++;
        } else {
            pulse->active_until_us[i] = 0;
        }
    }
    bool alive = pulse->alive && now_us < pulse->alive_until_us;
    bool conflict = pulse->conflict && active > 1;
    if (pulse->alive && !alive) {
        notify(listener, TTC_NOTICE_HEARTBEAT_LOST, pulse->device);
    }
    if (pulse->alive != alive || pulse->conflict != conflict) {
        pulse->alive = alive;
        pulse->conflict = conflict;
        show(listener);
    }
    return deadline_us;
}
