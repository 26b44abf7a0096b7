/* The bridge, as its own files see it. */
#pragma once

#include "bridges/sparkplug/births.h"
#include "bridges/sparkplug/commands/dispatch.h"
#include "bridges/sparkplug/primary_host.h"
#include "bridges/sparkplug/sparkplug.h"
#include "config/arena.h"

enum subscription {
    SUBSCRIPTION_NCMD,
    SUBSCRIPTION_DCMD,
    SUBSCRIPTION_STATE,
    SUBSCRIPTION_COUNT,
};

struct sparkplug {
    struct plant *plant;
    struct bridge bridge;
    struct arena texts;
    bool has_disk;

    struct session session;
    struct fleet fleet;
    struct history history;
    struct feed feed;
    struct tracker tracker;
    struct births births;
    struct dispatch dispatch;

    const char *filters[SUBSCRIPTION_COUNT]; /* STATE's is NULL without a primary host */
    int subscriptions[SUBSCRIPTION_COUNT];
    struct primary_host primary_host;
    uint64_t ignored_states;
    bool leaving; /* the connection, because the primary host has */
    bool awaits_receipt;

    uv_timer_t timer;
    uint64_t timer_due_us;
    uint64_t stop_by_us; /* 0 while running */
};

/* Has the loop publish what there is to publish, soon. */
void sparkplug_wake(void *sparkplug);

/* Opens the session's broker, and listens to it. */
void link_open(struct sparkplug *sparkplug, const struct sparkplug_config *config);

/* Connected, and with the primary host online if there is one. */
bool link_is_usable(const struct sparkplug *sparkplug);

/* Asks for a receipt for all that was published, unless one is on its way. */
void link_confirm(struct sparkplug *sparkplug);

void link_measure(const struct sparkplug *sparkplug, const struct measure_sink *sink);
