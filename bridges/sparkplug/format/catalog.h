/* The metrics of the edge node or of one device: first the fixed ones of its kind, then its tags.
 * A fixed name has a slash or belongs to the node, so it never clashes with a tag's. */
#pragma once

#include "bridges/sparkplug/format/sample.h"

enum catalog_kind {
    CATALOG_NODE,
    CATALOG_BUS,
    CATALOG_DEVICE,
};

/* The ordinals of each kind's fixed metrics. */
enum {
    NODE_BD_SEQ,
    NODE_REBIRTH,
    NODE_VERSION,
    NODE_LOST_CHANGES,
    NODE_FAILED_COMMANDS,
    NODE_COMMAND_ERROR,
    NODE_FIXED_COUNT,
};

enum {
    BUS_ONLINE,
    BUS_HEALTH,
    BUS_LOAD,
    BUS_CONTROLLER,
    BUS_HEARTBEAT,
    BUS_DEVICES_ONLINE,
    BUS_DEVICES_OFFLINE,
    BUS_LOST_FRAMES,
    BUS_SIMULATED,
    BUS_FIXED_COUNT,
};

enum {
    DEVICE_ONLINE,
    DEVICE_STATE,
    DEVICE_SAFE,
    DEVICE_PRODUCT,
    DEVICE_LAST_ERROR,
    DEVICE_FIXED_COUNT,
};

enum {
    CATALOG_NO_ALIAS = 0
};

struct catalog {
    enum catalog_kind kind;
    uint64_t first_alias;              /* from 1; a metric's alias is this plus its ordinal */
    const struct ttc_tag_index *index; /* all of the bus's tags; may be NULL if it has none */
    uint32_t *positions;               /* of its own among them, ascending */
    uint32_t tag_count;
};

struct metric {
    const char *name;
    const char *description; /* NULL: none */
    enum datatype type;
    bool writable;
    uint32_t ordinal;
    uint64_t alias;
    const struct ttc_tag *tag; /* NULL for a fixed one */
};

uint32_t catalog_fixed_count(const struct catalog *catalog);
uint32_t catalog_count(const struct catalog *catalog);
struct metric catalog_metric(const struct catalog *catalog, uint32_t ordinal);

/* Each is false if the catalog has no such metric. */
bool catalog_find_name(const struct catalog *catalog, const char *name, struct metric *metric);
bool catalog_find_alias(const struct catalog *catalog, uint64_t alias, struct metric *metric);
bool catalog_find_tag(const struct catalog *catalog, uint32_t position, struct metric *metric);
