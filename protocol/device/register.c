/* Finds registers, and stores values within their limits. */
#include "protocol/device/internal.h"

static const struct {
    uint16_t address;
    uint16_t size;
    uint8_t member; /* its offset in the node */
    bool writable;
} common_registers[] = {
    {TTC_REGISTER_STATE, 1, offsetof(struct ttc_node, state), true},
    {TTC_REGISTER_STATE_AFTER_RESET, 1, offsetof(struct ttc_node, state_after_reset), true},
    {TTC_REGISTER_GROUPS, TTC_GROUP_SLOTS, offsetof(struct ttc_node, groups), true},
    {TTC_REGISTER_ERROR_REPORT, TTC_ERROR_REPORT_LENGTH, offsetof(struct ttc_node, error_report),
     false},
    {TTC_REGISTER_PRODUCT, TTC_PRODUCT_LENGTH, offsetof(struct ttc_node, product), false},
};

enum {
    COMMON_REGISTER_COUNT = sizeof common_registers / sizeof *common_registers
};

/* COMMON_REGISTER_COUNT if there is none. */
static size_t first_common_register(uint16_t address, size_t length)
{
    size_t i = 0;
    while (i < COMMON_REGISTER_COUNT &&
           !ttc_ranges_overlap(address, length, common_registers[i].address,
                               common_registers[i].size)) {
        i++;
    }
    return i;
}

bool ttc_range_touches_common_registers(uint16_t address, size_t length)
{
    return first_common_register(address, length) < COMMON_REGISTER_COUNT;
}

bool ttc_node_find(struct ttc_node *node, uint16_t address, struct ttc_register *reg)
{
    size_t common = first_common_register(address, 1);
    if (common < COMMON_REGISTER_COUNT) {
        *reg = (struct ttc_register){
            .address = common_registers[common].address,
            .type = {TTC_BYTES, common_registers[common].size},
            .writable = common_registers[common].writable,
            .value = (uint8_t *)node + common_registers[common].member,
        };
        return true;
    }
    for (size_t low = 0, high = node->settings->register_count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const struct ttc_register *candidate = &node->settings->registers[middle];
        if (address < candidate->address) {
            high = middle;
        } else if (address - candidate->address >= candidate->type.size) {
            low = middle + 1;
        } else {
            *reg = *candidate;
            return true;
        }
    }
    return false;
}

bool ttc_walk_next(struct ttc_node *node, struct ttc_walk *walk)
{
    for (walk->start += walk->size; walk->start < walk->length; walk->start++) {
        size_t address = walk->address + walk->start;
        if (ttc_node_find(node, (uint16_t)address, &walk->reg)) {
            size_t in_register = (size_t)walk->reg.address + walk->reg.type.size - address;
            size_t in_range = walk->length - walk->start;
            walk->size = in_register < in_range ? in_register : in_range;
            walk->offset = address - walk->reg.address;
            return true;
        }
    }
    return false;
}

void ttc_node_load(struct ttc_node *node, uint16_t address, size_t length, uint8_t *bytes)
{
    for (struct ttc_walk walk = {.address = address, .length = length};
         ttc_walk_next(node, &walk);) {
        for (size_t i = 0; i < walk.size; i++) {
            bytes[walk.start + i] = walk.reg.value[walk.offset + i];
        }
    }
}

bool ttc_register_is_held(const struct ttc_node *node, const struct ttc_register *reg)
{
    return reg->safe && ttc_state_code_is_safe(node->state);
}

bool ttc_register_is_produced(const struct ttc_register *reg)
{
    return reg->address >= TTC_DEVICE_SPACE_START || !reg->writable || reg->trigger;
}

/* NaN is ordered with nothing. */
static bool is_ordered(struct ttc_type type, union ttc_number low, union ttc_number high)
{
    if (type.kind == TTC_FLOAT) {
        return low.f <= high.f;
    }
    return type.kind == TTC_SIGNED ? low.i <= high.i : low.u <= high.u;
}

/* Works out what a number with limits would hold after a write to some of its bytes.
 * True if that took clamping. */
static bool merge_within_limits(const struct ttc_node *node, const struct ttc_register *reg,
                                size_t offset, const uint8_t *bytes, size_t size,
                                uint8_t merged[sizeof(uint64_t)])
{
    enum ttc_byte_order order = node->settings->byte_order;

    for (size_t i = 0; i < reg->type.size; i++) {
        bool written = i >= offset && i < offset + size;
        merged[i] = !written ? reg->value[i] : bytes ? bytes[i - offset] : 0;
    }
    union ttc_number number = ttc_number_load(reg->type, order, merged);
    if (!is_ordered(reg->type, reg->limits->min, number)) {
        return ttc_number_store(reg->type, order, reg->limits->min, merged);
    }
    if (!is_ordered(reg->type, number, reg->limits->max)) {
        return ttc_number_store(reg->type, order, reg->limits->max, merged);
    }
    return false;
}

bool ttc_register_would_clamp(const struct ttc_node *node, const struct ttc_register *reg,
                              size_t offset, const uint8_t *bytes, size_t size)
{
    uint8_t merged[sizeof(uint64_t)];
    return reg->limits && merge_within_limits(node, reg, offset, bytes, size, merged);
}

static bool overwrite(uint8_t *value, const uint8_t *bytes, size_t size)
{
    bool changed = false;
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = bytes ? bytes[i] : 0;
        changed |= value[i] != byte;
        value[i] = byte;
    }
    return changed;
}

bool ttc_register_store(const struct ttc_node *node, const struct ttc_register *reg, size_t offset,
                        const uint8_t *bytes, size_t size)
{
    uint8_t merged[sizeof(uint64_t)];

    if (!reg->limits) {
        return overwrite(reg->value + offset, bytes, size);
    }
    merge_within_limits(node, reg, offset, bytes, size, merged);
    return overwrite(reg->value, merged, reg->type.size);
}
