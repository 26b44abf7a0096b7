/* Follows the plant: makes its changes into those of metrics, and says which devices live. */
#pragma once

#include "bridges/common/state_key.h"
#include "bridges/sparkplug/feed.h"

struct tracker {
    struct feed *feed;
    uint64_t due_slots;            /* buses whose figures are to be read again */
    struct ttc_device_set renewed; /* between the two halves of a change of tags */
    /* A reload reports every tag of a bus, though none has changed. */
    bool ignores_tags[CONFIG_MAX_BUSES];
};

/* True if there may be something to publish. */
bool tracker_take(struct tracker *tracker, struct state_key key);

/* Reads the figures that tracker_take left for later. */
void tracker_advance(struct tracker *tracker);

/* Brings a device's life and figures up to date. True if either changed. */
bool tracker_refresh(struct tracker *tracker, struct device *device);

/* These follow the plant's calls of the same names. */
void tracker_bus_added(struct tracker *tracker, const struct bus *bus);
void tracker_bus_removing(struct tracker *tracker, const struct bus *bus);
void tracker_tags_changing(struct tracker *tracker, const struct bus *bus,
                           const struct bus_config *next);
void tracker_tags_changed(struct tracker *tracker, const struct bus *bus);
void tracker_reloaded(struct tracker *tracker);
