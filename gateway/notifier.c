#include "gateway/notifier.h"

#include <errno.h>
#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bridges/common/clock.h"
#include "bridges/common/log.h"

enum {
    STATUS_EVERY_MS = 2000,
    FEEDS_PER_TIMEOUT = 3,
};

/* 0 if it is unset, or no number. */
static uint64_t number_in(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtoull(text, NULL, 10) : 0;
}

static uint64_t watchdog_timeout_ms(void)
{
    uint64_t process = number_in("WATCHDOG_PID");
    return process == 0 || process == (uint64_t)getpid() ? number_in("WATCHDOG_USEC") / 1000 : 0;
}

static bool open_socket(struct notifier *notifier, const char *name)
{
    size_t length = strlen(name);

    if ((name[0] != '/' && name[0] != '@') || length >= sizeof notifier->address.sun_path) {
        log_warning("systemd: NOTIFY_SOCKET names no local socket, so nothing is reported there");
        return false;
    }
    notifier->address.sun_family = AF_UNIX;
    memcpy(notifier->address.sun_path, name, length);
    if (name[0] == '@') {
        notifier->address.sun_path[0] = '\0'; /* the abstract namespace */
    }
    notifier->address_size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length);
    notifier->socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (notifier->socket < 0) {
        log_warning("systemd: cannot open a socket to it: %s; allow AF_UNIX in the unit",
                    strerror(errno));
    }
    return notifier->socket >= 0;
}

static bool send_text(struct notifier *notifier, const char *text)
{
    if (notifier->socket < 0) {
        return false;
    }
    bool sent = sendto(notifier->socket, text, strlen(text), 0,
                       (const struct sockaddr *)&notifier->address, notifier->address_size) >= 0;
    if (!sent && !notifier->has_warned) {
        notifier->has_warned = true;
        log_warning("systemd: cannot report to NOTIFY_SOCKET: %s; still trying", strerror(errno));
    }
    return sent;
}

/* A manager that is busy takes no datagram, so readiness is repeated until one gets through. */
static void report(uv_timer_t *timer)
{
    struct notifier *notifier = timer->data;
    struct reason lack;
    char text[sizeof lack.text + 64];

    snprintf(text, sizeof text, "%s%sSTATUS=%s", notifier->ready_is_due ? "READY=1\n" : "",
             notifier->feeds_watchdog ? "WATCHDOG=1\n" : "",
             plant_is_ready(notifier->plant, &lack) ? "everything is up" : lack.text);
    if (send_text(notifier, text)) {
        notifier->ready_is_due = false;
    }
}

void notifier_start(struct notifier *notifier, const struct plant *plant)
{
    const char *name = getenv("NOTIFY_SOCKET");

    *notifier = (struct notifier){.plant = plant, .socket = -1};
    if (!name || !name[0] || !open_socket(notifier, name)) {
        return;
    }
    uint64_t feed_ms = watchdog_timeout_ms() / FEEDS_PER_TIMEOUT;
    uint64_t period_ms = feed_ms > 0 && feed_ms < STATUS_EVERY_MS ? feed_ms : STATUS_EVERY_MS;

    notifier->feeds_watchdog = feed_ms > 0;
    uv_timer_init(plant_loop(plant), &notifier->timer);
    notifier->timer.data = notifier;
    uv_timer_start(&notifier->timer, report, period_ms, period_ms);
}

void notifier_ready(struct notifier *notifier)
{
    if (notifier->socket >= 0) {
        notifier->ready_is_due = true;
        report(&notifier->timer);
    }
}

void notifier_reloading(struct notifier *notifier)
{
    char text[64];

    snprintf(text, sizeof text, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, clock_monotonic_us());
    notifier->ready_is_due = false;
    send_text(notifier, text);
}

void notifier_stop(struct notifier *notifier)
{
    if (notifier->socket >= 0) {
        send_text(notifier, "STOPPING=1\nSTATUS=stopping");
        close(notifier->socket);
        notifier->socket = -1;
        uv_close((uv_handle_t *)&notifier->timer, NULL);
    }
}
