/* The plant: all buses, and the one place where bridges meet them.
 * Everything here belongs to the loop thread. A bridge attaches, and is told of each change. */
#pragma once

#include <uv.h>

#include "bridges/common/bus.h"
#include "bridges/common/json_writer.h"
#include "bridges/common/measure.h"
#include "bridges/common/state_key.h"
#include "config/findings.h"
#include "config/notation.h"

struct plant;

/* Any callback may be NULL. Arguments are valid during the call only. From inside one, a bridge
 * may read the plant, but may not submit or cancel a command, attach or detach. */
struct bridge {
    const char *name; /* its key in the status: "mqtt" */
    void *context;

    void (*on_frame)(void *context, const struct bus *bus, const struct port_frame *frame);
    void (*on_event)(void *context, const struct bus_event *event);

    /* A piece of state changed. Called for every change, so it must be cheap. */
    void (*on_state)(void *context, struct state_key key);

    /* A reload. A bus is announced once it exists, and its removal while it still does.
     * When its tags change, the first call sees the old ones and the second the new ones;
     * tag indexes do not carry over. Buses that exist on attaching are not announced. */
    void (*on_bus_added)(void *context, const struct bus *bus);
    void (*on_bus_removing)(void *context, const struct bus *bus);
    void (*on_tags_changing)(void *context, const struct bus *bus, const struct bus_config *next);
    void (*on_tags_changed)(void *context, const struct bus *bus);
    void (*on_reloaded)(void *context, const struct config *config);

    bool (*is_ready)(void *context); /* NULL: always */
    void (*measure)(void *context, const struct measure_sink *sink);
    void (*write_status)(void *context, struct json_writer *json); /* members beyond measures */

    struct bridge *next; /* the plant's */
};

/* Opens every bus; no frame arrives before the loop runs. The configuration is borrowed until
 * plant_apply replaces it. */
struct plant *plant_create(uv_loop_t *loop, const struct config *config, port_open_fn *open_port);

/* Ends every command, and closes the ports and timers. The state can still be read, and later
 * commands are refused. */
void plant_halt(struct plant *plant);

/* After plant_halt, once every bridge has detached and the loop has run out. It turns the loop
 * once more, to close its handles. */
void plant_destroy(struct plant *plant);

/* The bridge is borrowed until it is detached. */
void plant_attach(struct plant *plant, struct bridge *bridge);
void plant_detach(struct plant *plant, struct bridge *bridge);
const struct bridge *plant_bridges(const struct plant *plant);

uv_loop_t *plant_loop(const struct plant *plant);
uint64_t plant_boot(const struct plant *plant);
const char *plant_id(const struct plant *plant);
uint64_t plant_reloads(const struct plant *plant); /* those that took effect */

/* The configuration in force. Do not keep the pointer: a reload frees it. */
const struct config *plant_config(const struct plant *plant);

/* In the order of the configuration. */
size_t plant_bus_count(const struct plant *plant);
struct bus *plant_bus_at(const struct plant *plant, size_t position);
struct bus *plant_find_bus(const struct plant *plant, const char *name);

/* True if every link is up and every bridge is ready; otherwise names what is not. */
bool plant_is_ready(const struct plant *plant, struct reason *why);

/* For a bridge whose part of the status changed in a way that subscribers must hear of. */
void plant_status_changed(struct plant *plant);

/* Switches to another configuration. A bus whose port is unchanged keeps running. */
void plant_apply(struct plant *plant, const struct config *config);

/* Reloading is the process's job; bridges ask for it here. `done`, unless NULL, is called once,
 * later. The reload took effect if the findings hold no error. */
typedef void plant_reload_done_fn(void *context, const struct findings *findings);
typedef void plant_reload_fn(void *owner, plant_reload_done_fn *done, void *context);
void plant_set_reloader(struct plant *plant, plant_reload_fn *reload, void *owner);
void plant_reload(struct plant *plant, plant_reload_done_fn *done, void *context);
