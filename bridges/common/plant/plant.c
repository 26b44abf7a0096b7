#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "bridges/common/clock.h"
#include "bridges/common/memory.h"
#include "bridges/common/plant/private.h"

enum {
    TICK_MS = 1000
};

/* Random, since a board may have no clock; and of 15 digits at most, which any JSON library
 * prints whole. GRND_INSECURE does not wait for entropy early in a board's start. */
static uint64_t draw_boot(void)
{
    uint64_t bits = 0;
    if (getrandom(&bits, sizeof bits, GRND_INSECURE) != sizeof bits &&
        getrandom(&bits, sizeof bits, GRND_NONBLOCK) != sizeof bits) {
        bits = (uint64_t)clock_unix_us() ^ uv_hrtime() << 20 ^ (uint64_t)getpid();
    }
    return 1 + bits % UINT64_C(999999999999999);
}

static void on_polled(uv_check_t *stepper)
{
    struct plant *plant = stepper->data;
    uint64_t slots = plant->slots_to_step;

    plant->slots_to_step = 0;
    uv_idle_stop(&plant->idler);
    for (; slots; slots &= slots - 1) {
        struct bus *bus = plant->slots[__builtin_ctzll(slots)];
        if (bus) {
            bus_step(bus);
        }
    }
}

static void stay_awake(uv_idle_t *idler)
{
    (void)idler;
}

void bus_wake(struct bus *bus)
{
    bus->plant->slots_to_step |= UINT64_C(1) << bus->slot;
    uv_idle_start(&bus->plant->idler, stay_awake);
}

static void on_tick(uv_timer_t *ticker)
{
    struct plant *plant = ticker->data;
    for (size_t i = 0; i < plant->bus_count; i++) {
        bus_tick(plant->ordered[i]);
    }
}

struct plant *plant_create(uv_loop_t *loop, const struct config *config, port_open_fn *open_port)
{
    struct plant *plant = must_allocate(1, sizeof *plant);

    plant->loop = loop;
    plant->open_port = open_port;
    plant->boot = draw_boot();
    snprintf(plant->id, sizeof plant->id, "%s", config->id);
    uv_check_init(loop, &plant->stepper);
    uv_idle_init(loop, &plant->idler);
    uv_timer_init(loop, &plant->ticker);
    plant->stepper.data = plant->ticker.data = plant;
    uv_check_start(&plant->stepper, on_polled);
    uv_unref((uv_handle_t *)&plant->stepper);
    uv_timer_start(&plant->ticker, on_tick, TICK_MS, TICK_MS);
    plant_apply(plant, config);
    return plant;
}

void plant_halt(struct plant *plant)
{
    plant->halted = true;
    uv_timer_stop(&plant->ticker);
    for (size_t i = 0; i < plant->bus_count; i++) {
        bus_close_port(plant->ordered[i]);
    }
}

void plant_destroy(struct plant *plant)
{
    for (size_t i = 0; i < plant->bus_count; i++) {
        bus_destroy(plant->ordered[i]);
    }
    while (plant->retired) {
        struct retired_bus *retired = plant->retired;
        plant->retired = retired->next;
        free(retired);
    }
    uv_close((uv_handle_t *)&plant->stepper, NULL);
    uv_close((uv_handle_t *)&plant->idler, NULL);
    uv_close((uv_handle_t *)&plant->ticker, NULL);
    uv_run(plant->loop, UV_RUN_NOWAIT);
    free(plant);
}

static struct bridge **link_to(struct plant *plant, const struct bridge *bridge)
{
    struct bridge **link = &plant->bridges;
    while (*link && *link != bridge) {
        link = &(*link)->next;
    }
    return link;
}

void plant_attach(struct plant *plant, struct bridge *bridge)
{
    bridge->next = NULL;
    *link_to(plant, NULL) = bridge;
}

void plant_detach(struct plant *plant, struct bridge *bridge)
{
    struct bridge **link = link_to(plant, bridge);
    if (*link) {
        *link = bridge->next;
    }
}

const struct bridge *plant_bridges(const struct plant *plant)
{
    return plant->bridges;
}

uv_loop_t *plant_loop(const struct plant *plant)
{
    return plant->loop;
}

uint64_t plant_boot(const struct plant *plant)
{
    return plant->boot;
}

const char *plant_id(const struct plant *plant)
{
    return plant->id;
}

uint64_t plant_reloads(const struct plant *plant)
{
    return plant->reloads;
}

const struct config *plant_config(const struct plant *plant)
{
    return plant->config;
}

size_t plant_bus_count(const struct plant *plant)
{
    return plant->bus_count;
}

struct bus *plant_bus_at(const struct plant *plant, size_t position)
{
    return plant->ordered[position];
}

struct bus *plant_find_bus(const struct plant *plant, const char *name)
{
    for (size_t i = 0; i < plant->bus_count; i++) {
        if (strcmp(bus_name(plant->ordered[i]), name) == 0) {
            return plant->ordered[i];
        }
    }
    return NULL;
}

bool plant_is_ready(const struct plant *plant, struct reason *why)
{
    for (size_t i = 0; i < plant->bus_count; i++) {
        if (!bus_port_status(plant->ordered[i])->up) {
            return reason_set(why, "the link of bus %s is down", bus_name(plant->ordered[i]));
        }
    }
    for (const struct bridge *bridge = plant->bridges; bridge; bridge = bridge->next) {
        if (bridge->is_ready && !bridge->is_ready(bridge->context)) {
            return reason_set(why, "%s is not connected", bridge->name);
        }
    }
    return true;
}

void plant_mark(const struct plant *plant, struct state_key key)
{
    PLANT_TELL(plant, on_state, key)
}

void plant_status_changed(struct plant *plant)
{
    plant_mark(plant, (struct state_key){NULL, STATE_GATEWAY, 0});
}

void plant_set_reloader(struct plant *plant, plant_reload_fn *reload, void *owner)
{
    plant->reload = reload;
    plant->reload_owner = owner;
}

void plant_reload(struct plant *plant, plant_reload_done_fn *done, void *context)
{
    plant->reload(plant->reload_owner, done, context);
}
