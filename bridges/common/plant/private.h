/* The insides of the plant and its buses, for this folder and for command/. */
#pragma once

#include "bridges/common/plant.h"
#include "protocol/host/host.h"

struct command;

struct bus_sequences {
    uint64_t last[2]; /* by enum bus_event_kind */
};

/* Keeps a fault that repeats from flooding the log. */
struct bus_log {
    uint32_t notices[TTC_NOTICE_COUNT]; /* in this window, logged or not */
    uint32_t ticks;
    uint64_t losses; /* as last reported */
    bool losses_reported;
    enum ttc_load_level load_level;
};

struct bus {
    struct plant *plant;
    const struct bus_config *config;
    size_t slot;
    struct port *port; /* NULL while closed */
    struct ttc_host *host;
    struct bus_sequences sequences;
    struct bus_log log;

    uv_timer_t timer;
    uint64_t timer_due_us;
    struct port_status closed_status; /* shown while there is no port */
    uint64_t frames_from_this_host;
    uint64_t losses;      /* at the last tick */
    double shown_figures; /* the sum of the measures when the status was last marked */
    bool health_changed;

    /* In order of arrival; those from `unstarted` on begin at the next step. */
    struct command *commands;
    struct command *unstarted;
    size_t command_count;
    uint16_t device_command_counts[TTC_DEVICE_COUNT];
};

/* So that a bus which is removed and added again goes on counting. */
struct retired_bus {
    struct retired_bus *next;
    struct bus_sequences sequences;
    char name[CONFIG_MAX_NAME_LENGTH + 1];
};

struct plant {
    uv_loop_t *loop;
    const struct config *config;
    port_open_fn *open_port;
    char id[CONFIG_MAX_NAME_LENGTH + 1];
    uint64_t boot;
    uint64_t reloads;
    bool halted;

    struct bus *slots[CONFIG_MAX_BUSES];
    struct bus *ordered[CONFIG_MAX_BUSES];
    size_t bus_count;
    struct retired_bus *retired;
    struct bridge *bridges;

    /* Buses step after the loop has polled, so that no timeout overtakes a reply that is already
     * in a socket. The idler keeps that poll from blocking. */
    uint64_t slots_to_step;
    uv_check_t stepper;
    uv_idle_t idler;
    uv_timer_t ticker;

    plant_reload_fn *reload;
    void *reload_owner;
};

/* Calls a callback of every bridge that has it. */
#define PLANT_TELL(plant, callback, ...)                                                           \
    for (const struct bridge *each = (plant)->bridges; each; each = each->next) {                  \
        if (each->callback) {                                                                      \
            each->callback(each->context, __VA_ARGS__);                                            \
        }                                                                                          \
    }

void plant_mark(const struct plant *plant, struct state_key key);

/* Takes a free slot. The port is still closed. */
struct bus *bus_create(struct plant *plant, const struct bus_config *config);
void bus_destroy(struct bus *bus);
void bus_open_port(struct bus *bus);

/* Ends every command. */
void bus_close_port(struct bus *bus);

/* Gives the host the tags of the bus's configuration. */
void bus_load_tags(struct bus *bus);

/* Has bus_step called before the loop next sleeps. */
void bus_wake(struct bus *bus);
void bus_step(struct bus *bus);

/* Once a second: samples the load, and marks the status if a figure has changed. */
void bus_tick(struct bus *bus);

/* Frames that were on the wire and never reached us, as far as the port can tell. */
uint64_t bus_losses(const struct bus *bus);

void bus_log_access(const struct bus *bus);
void bus_log_notice(struct bus *bus, enum ttc_notice notice, uint8_t device);
void bus_log_tick(struct bus *bus);

/* These two are in command/. */
void commands_start(struct bus *bus);

/* Drops the tag writes that have sent nothing yet: the tags that allowed them are going. */
void commands_withdraw_tag_writes(struct bus *bus);
