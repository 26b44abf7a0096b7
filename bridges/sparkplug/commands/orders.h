/* Decodes the payload of an NCMD or DCMD. It needs only a catalog: no bus, broker or loop. */
#pragma once

#include "bridges/common/json_writer.h"
#include "bridges/sparkplug/format/catalog.h"
#include "config/notation.h"

enum {
    ORDERS_MAX_PAYLOAD_SIZE = 64 * 1024,
    ORDERS_MAX_COUNT = 100, /* below what may wait for one device */
};

/* A value for a writable metric, of that metric's type. */
struct order {
    struct metric metric;
    struct json_writer value; /* one JSON value, as command_parse takes it */
};

struct orders {
    struct order items[ORDERS_MAX_COUNT];
    size_t count;
};

/* All or nothing: false, and says why, if any metric is amiss. Free the orders either way. */
bool orders_decode(const void *payload, size_t size, const struct catalog *catalog,
                   struct orders *orders, struct reason *why);
void orders_free(struct orders *orders);
