#include "config/port_text.h"

#include <math.h>
#include <net/if.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "config/endpoint.h"

enum {
    MIN_BAUD = 1200,
    MAX_BAUD = 12000000,
    MAX_SPEED = 1000000,
};

/* Cuts "?NAME=VALUE" off the text. *value is NULL if there is none. */
static bool cut_option(char *text, const char *name, const char **value, struct reason *why)
{
    char *mark = strrchr(text, '?');
    size_t length = strlen(name);

    *value = NULL;
    if (!mark) {
        return true;
    }
    if (strncasecmp(mark + 1, name, length) != 0 || mark[1 + length] != '=' || strchr(mark, '&')) {
        return reason_set(why, "unknown option after \"?\"; this port takes only ?%s=", name);
    }
    *mark = '\0';
    *value = mark + length + 2;
    return true;
}

static bool parse_cannelloni(char *rest, struct arena *arena, struct port_config *port,
                             struct reason *why)
{
    const char *listen;

    if (!cut_option(rest, "listen", &listen, why)) {
        return false;
    }
    rest[strcspn(rest, "/")] = '\0';
    if (!endpoint_parse(rest, ENDPOINT_PORT_REQUIRED, arena, &port->peer, why)) {
        return false;
    }
    if (!listen) {
        return reason_set(why, "cannelloni needs the local address that the peer sends to; add "
                               "?listen=HOST:PORT, as in ?listen=0.0.0.0:20000");
    }
    if (!endpoint_parse(listen, ENDPOINT_PORT_REQUIRED, arena, &port->listen, why)) {
        return false;
    }
    if (endpoint_is_loopback(&port->peer) && endpoints_collide(&port->peer, &port->listen)) {
        return reason_set(why, "cannelloni would send to its own listen address; give the two "
                               "ends different ports");
    }
    return true;
}

static bool parse_slcan(char *rest, struct port_config *port, struct reason *why)
{
    const char *baud;

    if (!cut_option(rest, "baud", &baud, why)) {
        return false;
    }
    if (*rest != '/') {
        return reason_set(why, "slcan needs a device's full path, so three slashes: "
                               "slcan:///dev/ttyACM0");
    }
    port->path = rest;
    return !baud || notation_parse_count(baud, "baud", MIN_BAUD, MAX_BAUD, &port->baud, why);
}

static bool parse_replay(char *rest, struct port_config *port, struct reason *why)
{
    const char *speed;
    char *end;

    if (!cut_option(rest, "speed", &speed, why)) {
        return false;
    }
    if (*rest == '\0') {
        return reason_set(why, "replay needs a candump log; write replay:FILE");
    }
    port->path = rest;
    if (!speed || strcasecmp(speed, "max") == 0) {
        port->speed = speed ? 0 : 1;
        return true;
    }
    port->speed = strtod(speed, &end);
    if (*end != '\0' || isnan(port->speed) || port->speed < 0.001 || port->speed > MAX_SPEED) {
        return reason_set(why, "speed is \"%.40s\"; write max, or a factor from 0.001 to %d", speed,
                          MAX_SPEED);
    }
    return true;
}

/* The kernel's rule for an interface's name. */
static bool parse_interface(const char *name, struct port_config *port, struct reason *why)
{
    if (strncmp(name, "/dev/", 5) == 0) {
        return reason_set(why, "for a serial adapter write slcan://%.100s", name);
    }
    if (*name == '\0' || strlen(name) >= IF_NAMESIZE || strpbrk(name, "/: \t\n")) {
        return reason_set(why, "not a port; write an interface such as can0, "
                               "cannelloni://HOST:PORT?listen=HOST:PORT, slcan:///dev/ttyACM0, "
                               "replay:FILE, sim: or sim:FILE");
    }
    port->path = name;
    return true;
}

static char *after(char *text, const char *prefix)
{
    return strncasecmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix) : NULL;
}

bool port_text_parse(const char *text, struct arena *arena, struct port_config *port,
                     struct reason *why)
{
    char *copy = arena_copy(arena, text, strlen(text));
    char *rest;

    *port = (struct port_config){.text = arena_copy(arena, text, strlen(text)),
                                 .speed = 1,
                                 .restart_ms = PORT_DEFAULT_RESTART_MS};
    if ((rest = after(copy, "cannelloni://"))) {
        port->kind = PORT_CANNELLONI;
        return parse_cannelloni(rest, arena, port, why);
    }
    if ((rest = after(copy, "slcan://"))) {
        port->kind = PORT_SLCAN;
        return parse_slcan(rest, port, why);
    }
    if ((rest = after(copy, "replay:"))) {
        port->kind = PORT_REPLAY;
        return parse_replay(rest, port, why);
    }
    if ((rest = after(copy, "sim:"))) {
        port->kind = PORT_SIM;
        port->path = *rest != '\0' ? rest : NULL;
        return true;
    }
    port->kind = PORT_SOCKETCAN;
    return parse_interface(copy, port, why);
}
