#include "bridges/can/sim/simulation.h"

#include <stdlib.h>

#include "bridges/can/sim/frame_queue.h"
#include "bridges/can/sim/motion.h"
#include "bridges/common/memory.h"
#include "protocol/wire/heartbeat.h"

enum {
    US_PER_MS = 1000,
    US_PER_S = 1000000,
    /* A surge holds back beyond this many waiting frames, as a device does on a full bus. */
    SURGE_BACKLOG = 1024,
};

#define NEVER TTC_NODE_NO_DEADLINE

struct device {
    struct simulation *simulation;
    struct ttc_node *node;
    const struct scenario_faults *faults;
    struct frame_queue delayed;
    uint64_t error_due_us;
    uint64_t surge_due_us;
    uint64_t surge_began_us;
    uint32_t surge_left;
};

struct simulation {
    struct scenario *scenario;
    struct device *devices;
    struct motion *motions;
    struct frame_queue waiting;
    uint64_t start_us;
    uint64_t now_us;
    uint64_t motion_due_us;
    uint64_t losses;
};

static uint64_t in_us(uint32_t ms)
{
    return (uint64_t)ms * US_PER_MS;
}

static uint64_t earlier(uint64_t first_us, uint64_t second_us)
{
    return first_us < second_us ? first_us : second_us;
}

/* True if the time has come. It then moves on by whole periods, to beyond now. */
static bool has_come(uint64_t *due_us, uint32_t period_ms, uint64_t now_us)
{
    uint64_t period_us = in_us(period_ms);

    if (*due_us > now_us) {
        return false;
    }
    *due_us = period_us > 0 ? now_us + period_us - (now_us - *due_us) % period_us : NEVER;
    return true;
}

static uint64_t first_time(const struct simulation *simulation,
                           const struct scenario_schedule *schedule)
{
    return schedule->enabled ? simulation->start_us + in_us(schedule->after_ms) : NEVER;
}

static bool is_cut_off(const struct device *device)
{
    const struct scenario_faults *faults = device->faults;
    uint64_t from_us = first_time(device->simulation, &faults->silent);

    if (device->simulation->now_us < from_us) {
        return false;
    }
    uint64_t since_us = device->simulation->now_us - from_us;
    if (faults->silent.every_ms > 0) {
        since_us %= in_us(faults->silent.every_ms);
    }
    return faults->silent_for_ms == 0 || since_us < in_us(faults->silent_for_ms);
}

static void put_on_bus(struct device *device, const struct queued_frame *frame)
{
    struct simulation *simulation = device->simulation;

    if (!is_cut_off(device)) {
        simulation->losses +=
            !frame_queue_push(&simulation->waiting, frame, SIMULATION_MAX_WAITING);
    }
}

static void transmit(void *context, const struct ttc_frame *frame)
{
    struct device *device = context;
    struct simulation *simulation = device->simulation;
    struct queued_frame queued = {*frame, (size_t)(device - simulation->devices),
                                  simulation->now_us + in_us(device->faults->slow_ms)};

    if (device->faults->slow_ms == 0) {
        put_on_bus(device, &queued);
    } else if (!is_cut_off(device)) {
        simulation->losses += !frame_queue_push(&device->delayed, &queued, SIMULATION_MAX_DELAYED);
    }
}

static void power_on(struct simulation *simulation, size_t index, uint32_t ticks)
{
    struct scenario_device *described = &simulation->scenario->devices[index];
    struct device *device = &simulation->devices[index];

    *device = (struct device){
        .simulation = simulation,
        .node = &described->node,
        .faults = &described->faults,
        .error_due_us = first_time(simulation, &described->faults.error),
        .surge_due_us = first_time(simulation, &described->faults.surge),
    };
    described->settings.context = device;
    described->settings.transmit = transmit;
    ttc_node_set_time_of_day(device->node, ticks, simulation->now_us);
    ttc_node_reset(device->node, simulation->now_us);
}

struct simulation *simulation_start(struct scenario *scenario, uint64_t now_us, int64_t unix_us)
{
    struct simulation *simulation = must_allocate(1, sizeof *simulation);
    uint64_t ticks = (uint64_t)unix_us / (US_PER_MS / TTC_TICKS_PER_MS) % TTC_TICKS_PER_DAY;

    *simulation = (struct simulation){
        .scenario = scenario,
        .devices = must_allocate(scenario->device_count + 1, sizeof *simulation->devices),
        .motions = must_allocate(scenario->behaviour_count + 1, sizeof *simulation->motions),
        .start_us = now_us,
        .now_us = now_us,
        .motion_due_us = scenario->behaviour_count > 0 ? now_us + in_us(scenario->step_ms) : NEVER,
    };
    for (size_t i = 0; i < scenario->behaviour_count; i++) {
        simulation->motions[i].behaviour = &scenario->behaviours[i];
    }
    for (size_t i = 0; i < scenario->device_count; i++) {
        power_on(simulation, i, (uint32_t)ticks);
    }
    return simulation;
}

void simulation_free(struct simulation *simulation)
{
    if (!simulation) {
        return;
    }
    for (size_t i = 0; i < simulation->scenario->device_count; i++) {
        frame_queue_free(&simulation->devices[i].delayed);
    }
    frame_queue_free(&simulation->waiting);
    scenario_free(simulation->scenario);
    free(simulation->motions);
    free(simulation->devices);
    free(simulation);
}

static void let_hear(struct simulation *simulation, const struct ttc_frame *frame, size_t sender)
{
    for (size_t i = 0; i < simulation->scenario->device_count; i++) {
        if (i != sender && !is_cut_off(&simulation->devices[i])) {
            ttc_node_receive(simulation->devices[i].node, frame, simulation->now_us);
        }
    }
}

void simulation_receive(struct simulation *simulation, const struct ttc_frame *frame,
                        uint64_t now_us)
{
    simulation->now_us = now_us;
    let_hear(simulation, frame, SIZE_MAX);
}

static void step_motions(struct simulation *simulation)
{
    const struct scenario *scenario = simulation->scenario;
    uint64_t elapsed_ms = (simulation->now_us - simulation->start_us) / US_PER_MS;

    for (size_t i = 0; i < scenario->behaviour_count; i++) {
        struct ttc_node *node = simulation->devices[scenario->behaviours[i].device].node;
        motion_step(&simulation->motions[i], node, elapsed_ms, scenario->step_ms / 1000.0);
    }
}

static uint64_t step_surge(struct device *device, uint64_t now_us)
{
    const struct scenario_faults *faults = device->faults;

    if (has_come(&device->surge_due_us, faults->surge.every_ms, now_us) &&
        device->surge_left == 0) {
        device->surge_began_us = now_us;
        device->surge_left = faults->surge_frames;
    }
    for (; device->surge_left > 0; device->surge_left--) {
        uint64_t sent = faults->surge_frames - device->surge_left;
        uint64_t due_us = device->surge_began_us + sent * US_PER_S / faults->surge_rate;

        if (due_us > now_us ||
            device->simulation->waiting.count + device->delayed.count >= SURGE_BACKLOG) {
            return due_us;
        }
        ttc_node_upload(device->node, faults->surge_address);
    }
    return device->surge_due_us;
}

static uint64_t release_delayed(struct device *device, uint64_t now_us)
{
    const struct queued_frame *oldest;

    while ((oldest = frame_queue_oldest(&device->delayed)) && oldest->due_us <= now_us) {
        put_on_bus(device, oldest);
        frame_queue_pop(&device->delayed);
    }
    return oldest ? oldest->due_us : NEVER;
}

static uint64_t step_device(struct device *device, uint64_t now_us)
{
    if (has_come(&device->error_due_us, device->faults->error.every_ms, now_us)) {
        ttc_node_report_error(device->node, device->faults->error_report);
    }
    uint64_t due_us = earlier(device->error_due_us, ttc_node_step(device->node, now_us));
    due_us = earlier(due_us, step_surge(device, now_us));
    return earlier(due_us, release_delayed(device, now_us));
}

uint64_t simulation_step(struct simulation *simulation, uint64_t now_us)
{
    simulation->now_us = now_us;
    if (has_come(&simulation->motion_due_us, simulation->scenario->step_ms, now_us)) {
        step_motions(simulation);
    }
    uint64_t due_us = simulation->motion_due_us;
    for (size_t i = 0; i < simulation->scenario->device_count; i++) {
        due_us = earlier(due_us, step_device(&simulation->devices[i], now_us));
    }
    return due_us;
}

size_t simulation_waiting(const struct simulation *simulation)
{
    return simulation->waiting.count;
}

const struct ttc_frame *simulation_peek(const struct simulation *simulation)
{
    const struct queued_frame *oldest = frame_queue_oldest(&simulation->waiting);
    return oldest ? &oldest->frame : NULL;
}

void simulation_take(struct simulation *simulation)
{
    struct queued_frame taken = *frame_queue_oldest(&simulation->waiting);
    enum ttc_root_protocol root = simulation->scenario->wire.root_protocol;

    frame_queue_pop(&simulation->waiting);
    /* Devices have nothing to say to each other in the other spaces. */
    if (ttc_space_of(ttc_identifier_unpack(taken.frame.id, root).address) == TTC_SPACE_SYSTEM) {
        let_hear(simulation, &taken.frame, taken.sender);
    }
}

uint64_t simulation_collect_losses(struct simulation *simulation)
{
    uint64_t losses = simulation->losses;
    simulation->losses = 0;
    return losses;
}
