#include "bridges/sparkplug/format/catalog.h"

#include <stdlib.h>
#include <string.h>

struct fixed_metric {
    const char *name;
    enum datatype type;
    bool writable;
    const char *description;
};

static const struct fixed_metric node_metrics[NODE_FIXED_COUNT] = {
    [NODE_BD_SEQ] = {"bdSeq", DATATYPE_INT64, false, NULL},
    [NODE_REBIRTH] = {"Node Control/Rebirth", DATATYPE_BOOLEAN, true, NULL},
    [NODE_VERSION] = {"Gateway/Version", DATATYPE_STRING, false, "The version of ttgate"},
    [NODE_LOST_CHANGES] = {"Gateway/Lost Changes", DATATYPE_INT64, false,
                           "Changes that will never be delivered"},
    [NODE_FAILED_COMMANDS] = {"Gateway/Failed Commands", DATATYPE_INT64, false,
                              "Commands that were refused, and writes that failed"},
    [NODE_COMMAND_ERROR] = {"Gateway/Last Command Error", DATATYPE_STRING, false,
                            "Why the last of them failed"},
};

static const struct fixed_metric bus_metrics[BUS_FIXED_COUNT] = {
    [BUS_ONLINE] = {"Bus/Online", DATATYPE_BOOLEAN, false, "Whether the link is up"},
    [BUS_HEALTH] = {"Bus/Health", DATATYPE_STRING, false, "good, degraded or bad"},
    [BUS_LOAD] = {"Bus/Load", DATATYPE_DOUBLE, false, "From 0 to 1"},
    [BUS_CONTROLLER] = {"Bus/Controller", DATATYPE_STRING, false, "The CAN controller's state"},
    [BUS_HEARTBEAT] = {"Bus/Heartbeat", DATATYPE_BOOLEAN, false,
                       "Whether the system heartbeat arrives"},
    [BUS_DEVICES_ONLINE] = {"Bus/Devices Online", DATATYPE_INT32, false, NULL},
    [BUS_DEVICES_OFFLINE] = {"Bus/Devices Offline", DATATYPE_INT32, false, NULL},
    [BUS_LOST_FRAMES] = {"Bus/Lost Frames", DATATYPE_INT64, false,
                         "Losses on the way to the gateway, each of one frame or more"},
    [BUS_SIMULATED] = {"Bus/Simulated", DATATYPE_BOOLEAN, false,
                       "Whether the values come from a simulation or a log"},
};

static const struct fixed_metric device_metrics[DEVICE_FIXED_COUNT] = {
    [DEVICE_ONLINE] = {"Device/Online", DATATYPE_BOOLEAN, false,
                       "Null while it is quiet in a state in which it need not answer"},
    [DEVICE_STATE] = {"Device/State", DATATYPE_STRING, true,
                      "configuration, running, stopped or silent"},
    [DEVICE_SAFE] = {"Device/Safe", DATATYPE_BOOLEAN, true, "Whether it is in the safe state"},
    [DEVICE_PRODUCT] = {"Device/Product", DATATYPE_STRING, false, "Register 0xFBF0, in hex"},
    [DEVICE_LAST_ERROR] = {"Device/Last Error", DATATYPE_STRING, false,
                           "The address and data of its last refusal or error report"},
};

static const struct {
    const struct fixed_metric *metrics;
    uint32_t count;
} kinds[] = {
    [CATALOG_NODE] = {node_metrics, NODE_FIXED_COUNT},
    [CATALOG_BUS] = {bus_metrics, BUS_FIXED_COUNT},
    [CATALOG_DEVICE] = {device_metrics, DEVICE_FIXED_COUNT},
};

uint32_t catalog_fixed_count(const struct catalog *catalog)
{
    return kinds[catalog->kind].count;
}

uint32_t catalog_count(const struct catalog *catalog)
{
    return catalog_fixed_count(catalog) + catalog->tag_count;
}

struct metric catalog_metric(const struct catalog *catalog, uint32_t ordinal)
{
    uint64_t alias = catalog->first_alias + ordinal;

    if (ordinal >= catalog_fixed_count(catalog)) {
        const struct ttc_tag *tag =
            &catalog->index->tags[catalog->positions[ordinal - catalog_fixed_count(catalog)]];
        return (struct metric){
            tag->name, tag->description, datatype_of_tag(tag), tag->writable, ordinal, alias, tag};
    }
    const struct fixed_metric *fixed = &kinds[catalog->kind].metrics[ordinal];
    if (fixed == &node_metrics[NODE_REBIRTH]) {
        alias = CATALOG_NO_ALIAS; /* a host must be able to ask without having seen a birth */
    }
    return (struct metric){
        fixed->name, fixed->description, fixed->type, fixed->writable, ordinal, alias, NULL};
}

bool catalog_find_name(const struct catalog *catalog, const char *name, struct metric *metric)
{
    uint32_t position;

    if (catalog->tag_count > 0 && ttc_tag_index_find(catalog->index, name, &position)) {
        return catalog_find_tag(catalog, position, metric);
    }
    for (uint32_t ordinal = 0; ordinal < catalog_fixed_count(catalog); ordinal++) {
        if (strcmp(kinds[catalog->kind].metrics[ordinal].name, name) == 0) {
            *metric = catalog_metric(catalog, ordinal);
            return true;
        }
    }
    return false;
}

bool catalog_find_alias(const struct catalog *catalog, uint64_t alias, struct metric *metric)
{
    if (alias < catalog->first_alias || alias - catalog->first_alias >= catalog_count(catalog)) {
        return false;
    }
    *metric = catalog_metric(catalog, (uint32_t)(alias - catalog->first_alias));
    return metric->alias == alias;
}

static int compare_positions(const void *first, const void *second)
{
    return (int)*(const uint32_t *)first - (int)*(const uint32_t *)second;
}

bool catalog_find_tag(const struct catalog *catalog, uint32_t position, struct metric *metric)
{
    const uint32_t *found = catalog->tag_count == 0
                                ? NULL
                                : bsearch(&position, catalog->positions, catalog->tag_count,
                                          sizeof position, compare_positions);

    if (found) {
        *metric = catalog_metric(catalog, catalog_fixed_count(catalog) +
                                              (uint32_t)(found - catalog->positions));
    }
    return found != NULL;
}
