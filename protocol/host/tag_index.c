#include "protocol/host/tag_index.h"

#include <stdlib.h>
#include <string.h>

#include "protocol/wire/address_map.h"

enum {
    CELL_SIZE = 8
};

struct ttc_tag_index_entry {
    uint32_t cell;
    uint32_t position;
};

static uint32_t cell_of(uint8_t device, size_t address)
{
    return (uint32_t)(((size_t)device << 16 | address) / CELL_SIZE);
}

static uint32_t first_cell(const struct ttc_tag *tag)
{
    return cell_of(tag->device, tag->address);
}

static uint32_t last_cell(const struct ttc_tag *tag)
{
    return cell_of(tag->device, (size_t)tag->address + tag->type.size - 1);
}

static uint32_t slot_of(const struct ttc_tag_index *index, uint32_t cell)
{
    return cell * UINT32_C(0x9E3779B1) >> (32 - index->slot_bits); /* Fibonacci hashing */
}

uint32_t *ttc_tags_sort(const struct ttc_tag *tags, size_t count,
                        int (*compare)(const void *, const void *))
{
    const struct ttc_tag **sorted = calloc(count + 1, sizeof(const struct ttc_tag *));
    uint32_t *positions = sorted ? calloc(count + 1, sizeof *positions) : NULL;

    if (positions) {
        for (size_t i = 0; i < count; i++) {
            sorted[i] = &tags[i];
        }
        qsort((void *)sorted, count, sizeof(const struct ttc_tag *), compare);
        for (size_t i = 0; i < count; i++) {
            positions[i] = (uint32_t)(sorted[i] - tags);
        }
    }
    free((void *)sorted);
    return positions;
}

static int compare_names(const void *first, const void *second)
{
    return strcmp((*(const struct ttc_tag *const *)first)->name,
                  (*(const struct ttc_tag *const *)second)->name);
}

/* A counting sort by slot, filled from the back so that a slot keeps the file's order. */
static void fill_slots(struct ttc_tag_index *index)
{
    const struct ttc_tag *tags = index->tags;

    for (size_t i = 0; i < index->count; i++) {
        for (uint32_t cell = first_cell(&tags[i]); cell <= last_cell(&tags[i]); cell++) {
            index->slot_starts[slot_of(index, cell)]++;
        }
    }
    for (size_t slot = 0; slot < (size_t)1 << index->slot_bits; slot++) {
        index->slot_starts[slot + 1] += index->slot_starts[slot];
    }
    for (size_t i = index->count; i-- > 0;) {
        for (uint32_t cell = first_cell(&tags[i]); cell <= last_cell(&tags[i]); cell++) {
            index->entries[--index->slot_starts[slot_of(index, cell)]] =
                (struct ttc_tag_index_entry){cell, (uint32_t)i};
        }
    }
}

bool ttc_tag_index_init(struct ttc_tag_index *index, const struct ttc_tag *tags, size_t count)
{
    size_t entry_count = 0;
    for (size_t i = 0; i < count; i++) {
        entry_count += last_cell(&tags[i]) - first_cell(&tags[i]) + 1;
    }
    *index = (struct ttc_tag_index){.tags = tags, .count = count, .slot_bits = 1};
    while ((size_t)1 << index->slot_bits < entry_count) {
        index->slot_bits++;
    }
    index->by_name = ttc_tags_sort(tags, count, compare_names);
    index->slot_starts = calloc(((size_t)1 << index->slot_bits) + 1, sizeof *index->slot_starts);
    index->entries = calloc(entry_count + 1, sizeof *index->entries);
    if (!index->by_name || !index->slot_starts || !index->entries) {
        return false;
    }
    fill_slots(index);
    return true;
}

void ttc_tag_index_free(struct ttc_tag_index *index)
{
    free(index->by_name);
    free(index->slot_starts);
    free(index->entries);
    *index = (struct ttc_tag_index){0};
}

bool ttc_tag_index_find(const struct ttc_tag_index *index, const char *name, uint32_t *position)
{
    for (size_t low = 0, high = index->count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = strcmp(name, index->tags[index->by_name[middle]].name);
        if (order == 0) {
            *position = index->by_name[middle];
            return true;
        }
        if (order < 0) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    return false;
}

void ttc_tag_index_visit(const struct ttc_tag_index *index, uint8_t device, uint16_t address,
                         size_t length, ttc_tag_visit_fn *visit, void *context)
{
    if (index->count == 0) {
        return;
    }
    uint8_t owner = address < TTC_DEVICE_SPACE_START ? 0 : device;
    uint32_t first = cell_of(owner, address);

    for (uint32_t cell = first; cell <= cell_of(owner, address + length - 1); cell++) {
        const uint32_t *starts = &index->slot_starts[slot_of(index, cell)];
        for (uint32_t i = starts[0]; i < starts[1]; i++) {
            const struct ttc_tag_index_entry *entry = &index->entries[i];
            const struct ttc_tag *tag = &index->tags[entry->position];
            /* A tag in several cells is visited in the first that the range has. */
            if (entry->cell == cell && (cell == first || cell == first_cell(tag)) &&
                ttc_ranges_overlap(address, length, tag->address, tag->type.size)) {
                visit(context, entry->position);
            }
        }
    }
}
