/* Finds tags by name, and by the registers that they cover. The cost of the latter depends on the
 * tags near the range, not on how many there are. */
#pragma once

#include "protocol/host/tag.h"

struct ttc_tag_index_entry;

struct ttc_tag_index {
    const struct ttc_tag *tags; /* borrowed */
    size_t count;
    uint32_t *by_name;
    /* A hash table of eight-byte cells, with an entry for each cell that a tag reaches into. */
    uint32_t *slot_starts;
    unsigned slot_bits;
    struct ttc_tag_index_entry *entries;
};

/* False if memory is short. Free the index either way. */
bool ttc_tag_index_init(struct ttc_tag_index *index, const struct ttc_tag *tags, size_t count);
void ttc_tag_index_free(struct ttc_tag_index *index);

bool ttc_tag_index_find(const struct ttc_tag_index *index, const char *name, uint32_t *position);

/* Visits each tag that overlaps the range, once. The device is ignored in system space. */
typedef void ttc_tag_visit_fn(void *context, uint32_t position);
void ttc_tag_index_visit(const struct ttc_tag_index *index, uint8_t device, uint16_t address,
                         size_t length, ttc_tag_visit_fn *visit, void *context);

/* The tags' positions in the order of `compare`, which gets two `const struct ttc_tag **`.
 * The caller frees the result, which is NULL if memory is short. */
uint32_t *ttc_tags_sort(const struct ttc_tag *tags, size_t count,
                        int (*compare)(const void *, const void *));
