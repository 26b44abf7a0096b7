/* The present value and quality of every tag of a bus. Tags in system space read the mirror; the
 * others keep their bytes here. */
#pragma once

#include "protocol/host/listener.h"
#include "protocol/host/mirror.h"
#include "protocol/host/tag_index.h"

struct ttc_tag_state;

struct ttc_tag_table {
    struct ttc_tag_index index;
    const struct ttc_mirror *system;
    struct ttc_mirror devices;
    struct ttc_tag_state *states;
};

struct ttc_tag_reading {
    enum ttc_quality quality;
    const uint8_t *bytes; /* NULL until all are known; valid until the host next changes */
    int64_t unix_ms;      /* when the last of them arrived */
};

/* Takes over what `previous` knows of the same registers; it may be NULL.
 * False if memory is short. Free the table either way. */
bool ttc_tag_table_init(struct ttc_tag_table *table, const struct ttc_tag *tags, size_t count,
                        const struct ttc_mirror *system, const struct ttc_tag_table *previous);
void ttc_tag_table_free(struct ttc_tag_table *table);

struct ttc_tag_reading ttc_tag_table_read(const struct ttc_tag_table *table, uint32_t position);

/* The same, but with a deadband the value and time of the last reported change. Whoever follows
 * the reports must show this: the next report is measured from it. */
struct ttc_tag_reading ttc_tag_table_reported(const struct ttc_tag_table *table, uint32_t position);

/* True if the frame gives a tag that it touches another value than the known one. */
bool ttc_tag_table_differs(const struct ttc_tag_table *table, uint32_t position,
                           const struct ttc_message *message);

/* A range of the mirror has changed, and `changed` has a bit for each byte with a new value. */
void ttc_tag_table_follow_mirror(struct ttc_tag_table *table, uint16_t address, size_t length,
                                 uint64_t changed, const struct ttc_listener *listener);

/* Takes registers that a device has sent. True if a tag's byte has a new value. */
bool ttc_tag_table_take(struct ttc_tag_table *table, const struct ttc_message *message,
                        int64_t unix_ms, const struct ttc_listener *listener);

/* From the first call to the second, a tag's new bytes are not reported: they come in several
 * frames, and a mix of old and new is a value that never was. */
void ttc_tag_table_hold(struct ttc_tag_table *table, uint32_t position);
void ttc_tag_table_release(struct ttc_tag_table *table, uint32_t position,
                           const struct ttc_listener *listener);

/* Makes a device's tag stale. */
void ttc_tag_table_expire_one(struct ttc_tag_table *table, uint32_t position,
                              const struct ttc_listener *listener);

/* Makes a producer's tags stale, after the mirror has done so. It looks at every tag, unless
 * nothing of that producer's was good. */
void ttc_tag_table_expire(struct ttc_tag_table *table, uint8_t producer, bool mirror_changed,
                          const struct ttc_listener *listener);
