/* A Sparkplug device, which is a bus or a TTCANopen device; or the edge node itself. */
#pragma once

#include "bridges/common/bus.h"
#include "bridges/sparkplug/format/catalog.h"
#include "bridges/sparkplug/format/change.h"

enum {
    DEVICE_ID_SIZE = CONFIG_MAX_NAME_LENGTH + sizeof "-0x35",
    FIGURE_TEXT_LENGTH = TTC_TAG_MAX_SIZE,
};

/* The value of a fixed metric, with the time of its last change. */
struct figure {
    struct sample sample;
    uint8_t text[FIGURE_TEXT_LENGTH];
};

struct device {
    char id[DEVICE_ID_SIZE]; /* empty for the node */
    const struct bus *bus;   /* NULL for the node, and once the bus is removed */
    uint8_t address;         /* 0 for a bus */
    struct catalog catalog;
    struct figure *figures;
    bool alive; /* in the plant */

    /* For the host. One that is born and not alive is there only to deliver its history. */
    bool born;
    bool must_die;  /* before anything more of it is published */
    bool too_large; /* its birth, for this connection */

    struct buffer pending; /* changes that are not published yet */
    uint64_t pending_since_us;

    /* The metrics whose present value the host lacks, because their changes became history. */
    bool *behind;
    uint32_t behind_count;
    uint32_t behind_cursor;
};

/* It has no tags and no aliases yet, and its figures are null. */
struct device *device_create(enum catalog_kind kind, const struct bus *bus, uint8_t address);
void device_destroy(struct device *device);

/* The present value, to within a tag's deadband. */
struct sample device_sample(const struct device *device, const struct metric *metric);

/* True if that changed it. The type is the catalog's, and long text is cut. */
bool device_set_figure(struct device *device, uint32_t ordinal, struct sample sample);

void device_mark_behind(struct device *device, uint32_t ordinal);
void device_clear_behind(struct device *device);

/* The first two add present values to a payload, oldest first, as the specification asks. */
void device_write_birth(const struct device *device, struct buffer *payload);

/* As many as fit the limit, and at least one. They are no longer behind. */
void device_write_behind(struct device *device, struct buffer *payload, size_t limit);

struct written_changes {
    size_t size;      /* of the changes that were taken */
    uint32_t skipped; /* of them: the device has no such metric, or it has another type now */
};

/* Takes valid, encoded changes while they fit the limit, and at least one. Unless they are
 * historical, it also stops where their time runs backwards. */
struct written_changes device_write_changes(const struct device *device, const uint8_t *changes,
                                            size_t size, bool historical, struct buffer *payload,
                                            size_t limit);
