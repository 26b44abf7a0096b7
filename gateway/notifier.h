/* Tells a service manager how the gateway is, in the protocol of sd_notify(3): ready, reloading or
 * stopping, a line of status, and that the loop still turns. Without NOTIFY_SOCKET it does nothing.
 *
 * Ready means that the configuration is sound and HTTP listens. A missing port or broker shows in
 * the status only: the gateway retries those itself, and a restart would not bring them back. */
#pragma once

#include <sys/un.h>

#include "bridges/common/plant.h"

/* Its members are the module's own. It must stay in place until the loop has run out. */
struct notifier {
    const struct plant *plant;
    int socket; /* -1: nobody listens, or it has stopped */
    struct sockaddr_un address;
    socklen_t address_size;
    uv_timer_t timer;
    bool feeds_watchdog;
    bool ready_is_due;
    bool has_warned;
};

void notifier_start(struct notifier *notifier, const struct plant *plant);

/* After the start, and after each reload, sound or not. */
void notifier_ready(struct notifier *notifier);
void notifier_reloading(struct notifier *notifier);

/* Says that the gateway is stopping. Later calls do nothing. */
void notifier_stop(struct notifier *notifier);
