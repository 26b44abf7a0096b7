/* One running bus, as bridges see it: a port joined to a TTCANopen host. */
#pragma once

#include "bridges/common/measure.h"
#include "bridges/common/port.h"
#include "protocol/wire/message.h"

struct bus;
struct ttc_host;

enum bus_event_kind {
    BUS_EVENT_UPLOAD, /* <bus>/event/... */
    BUS_EVENT_ERROR,  /* <bus>/error/... */
};

struct bus_event {
    const struct bus *bus;
    enum bus_event_kind kind;
    uint64_t seq; /* from 1, without gaps; each kind has its own */
    int64_t unix_ms;
    const struct ttc_message *message;
    bool reply; /* it answered a read of ours */
};

const char *bus_name(const struct bus *bus);

/* Below CONFIG_MAX_BUSES, and fixed while the bus exists: an index for a bridge's own arrays. */
size_t bus_slot(const struct bus *bus);

/* Do not keep the pointer: a reload frees it. */
const struct bus_config *bus_config(const struct bus *bus);
const struct port_status *bus_port_status(const struct bus *bus);

/* The mirror, the roster and the tags: see protocol/host/host.h. */
const struct ttc_host *bus_host(const struct bus *bus);

/* The counters of <bus>/status. */
void bus_measure(const struct bus *bus, const struct measure_sink *sink);
