/* A scenario's registers, with their values, limits and triggers. */
#include <errno.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>

#include "config/scenario_formula.h"
#include "config/scenario_reader.h"
#include "protocol/wire/heartbeat.h"

#define REGISTER_KEYS                                                                              \
    "name address type value access min max out_of_range safe live trigger wave follow rate "      \
    "integrate"

bool scenario_read_bytes(const struct yaml_value *value, uint8_t *bytes, size_t size)
{
    const char *text;
    struct reason why;
    size_t length;

    if (!yaml_as_text(value, &text)) {
        return false;
    }
    if (!notation_parse_bytes(text, bytes, size, &length, &why)) {
        return yaml_error(value, "%s: %s", value->key, why.text);
    }
    memset(bytes + length, 0, size - length);
    return true;
}

/* Not through a double, which would drop digits of the widest types. */
static bool parse_whole(const char *text, struct ttc_type type, union ttc_number *number)
{
    int base = strpbrk(text, "xX") ? 16 : 10;
    char *end;

    errno = 0;
    if (type.kind == TTC_SIGNED) {
        number->i = strtoll(text, &end, base);
    } else {
        number->u = strtoull(text, &end, base);
    }
    return errno == 0 && end != text && *end == '\0' &&
           (type.kind == TTC_SIGNED || !strchr(text, '-'));
}

static bool read_number(const struct yaml_value *value, struct ttc_type type,
                        union ttc_number *number)
{
    char name[NOTATION_TYPE_NAME_SIZE];
    uint8_t trial[sizeof *number];
    const char *text;
    bool flag;

    if (type.kind == TTC_FLOAT) {
        double max = ttc_number_max(type).f;
        return yaml_as_number(value, -max, max, &number->f);
    }
    if (type.kind == TTC_BOOL) {
        bool given = yaml_as_bool(value, &flag);
        number->u = given && flag;
        return given;
    }
    if (!yaml_as_text(value, &text)) {
        return false;
    }
    notation_format_type(type, name);
    return (parse_whole(text, type, number) &&
            ttc_number_store(type, TTC_LITTLE_ENDIAN, *number, trial)) ||
           yaml_error(value, "%s is \"%.60s\"; write a whole number that fits %s", value->key, text,
                      name);
}

static bool is_at_most(struct ttc_type type, union ttc_number low, union ttc_number high)
{
    if (type.kind == TTC_FLOAT) {
        return low.f <= high.f;
    }
    return type.kind == TTC_SIGNED ? low.i <= high.i : low.u <= high.u;
}

static const struct ttc_limits *read_limits(struct arena *arena, const struct yaml_value *map,
                                            struct ttc_type type)
{
    const struct yaml_value *min = yaml_get(map, "min");
    const struct yaml_value *max = yaml_get(map, "max");
    unsigned position = 0;

    bool has_policy = yaml_as_choice(yaml_get(map, "out_of_range"), "clamp refuse", &position);
    if (!min && !max) {
        if (has_policy) {
            yaml_error(map, "out_of_range is for a register with limits; add min or max");
        }
        return NULL;
    }
    if (!ttc_type_is_number(type)) {
        yaml_error(min ? min : max, "only a number has limits; remove min and max");
        return NULL;
    }
    struct ttc_limits *limits = arena_allocate(arena, 1, sizeof *limits);
    *limits = (struct ttc_limits){ttc_number_min(type), ttc_number_max(type), position == 1};
    bool min_is_good = !min || read_number(min, type, &limits->min);
    if ((max && !read_number(max, type, &limits->max)) || !min_is_good) {
        return NULL;
    }
    if (!is_at_most(type, limits->min, limits->max)) {
        yaml_error(min, "min is above max; swap them");
        return NULL;
    }
    return limits;
}

static void read_string(const struct yaml_value *value, uint8_t *bytes, size_t size)
{
    const char *text;

    if (!yaml_as_text(value, &text)) {
        return;
    }
    if (strlen(text) > size) {
        yaml_error(value, "%s takes %zu bytes, and the type has %zu; shorten it", value->key,
                   strlen(text), size);
        return;
    }
    strncpy((char *)bytes, text, size);
}

/* Without a value: zeros, or the limit nearest to zero. */
static uint8_t *read_value(struct scenario *scenario, const struct yaml_value *value,
                           const struct ttc_register *reg)
{
    uint8_t *bytes = arena_allocate(&scenario->arena, reg->type.size, 1);
    const struct ttc_limits *limits = reg->limits;
    union ttc_number number = {0};

    if (reg->type.kind == TTC_BYTES) {
        scenario_read_bytes(value, bytes, reg->type.size);
    } else if (reg->type.kind == TTC_STRING) {
        read_string(value, bytes, reg->type.size);
    } else if (!value || read_number(value, reg->type, &number)) {
        bool low = limits && !is_at_most(reg->type, limits->min, number);
        bool high = limits && !is_at_most(reg->type, number, limits->max);
        if (value && (low || high)) {
            yaml_error(value, "%s is outside min and max; change one of them", value->key);
        }
        number = low ? limits->min : high ? limits->max : number;
        ttc_number_store(reg->type, scenario->wire.byte_order, number, bytes);
    }
    return bytes;
}

static struct ttc_trigger *read_trigger(struct arena *arena, const struct yaml_value *map,
                                        struct ttc_type type)
{
    if (!yaml_as_map(map, "change period_ms threshold hysteresis urgent confirmed")) {
        return NULL;
    }
    struct ttc_trigger *trigger = arena_allocate(arena, 1, sizeof *trigger);
    trigger->on_change = yaml_as_number(yaml_get(map, "change"), 0, DBL_MAX, &trigger->min_change);
    trigger->on_threshold =
        yaml_as_number(yaml_get(map, "threshold"), -DBL_MAX, DBL_MAX, &trigger->threshold);
    yaml_as_number(yaml_get(map, "hysteresis"), 0, DBL_MAX, &trigger->hysteresis);
    yaml_as_count(yaml_get(map, "period_ms"), 1, SCENARIO_MAX_MS, &trigger->period_ms);
    yaml_as_bool(yaml_get(map, "urgent"), &trigger->urgent);
    yaml_as_bool(yaml_get(map, "confirmed"), &trigger->confirmed);

    if (!yaml_get(map, "change") && !yaml_get(map, "period_ms") && !yaml_get(map, "threshold")) {
        yaml_error(map, "the trigger has no cause; add change, period_ms or threshold");
    } else if (yaml_get(map, "hysteresis") && !yaml_get(map, "threshold")) {
        yaml_error(map, "hysteresis belongs to a threshold; add threshold, or remove it");
    } else if ((type.kind == TTC_STRING || type.kind == TTC_BYTES) &&
               (trigger->on_threshold || trigger->min_change > 0)) {
        yaml_error(map, "only a number has a threshold or a least change; write \"change: 0\"");
    }
    return trigger;
}

static bool read_place(const struct yaml_value *map, enum ttc_root_protocol root,
                       struct ttc_register *reg)
{
    const struct yaml_value *type = yaml_require(map, "type");
    bool has_address = yaml_as_address(yaml_require(map, "address"), &reg->address);
    const char *text;
    struct reason why;

    if (!yaml_as_text(type, &text) ||
        !(notation_parse_type(text, &reg->type, &why) || yaml_error(type, "%s", why.text)) ||
        !has_address) {
        return false;
    }
    if (!ttc_range_fits_space(reg->address, reg->type.size)) {
        return yaml_error(map, "register 0x%04X runs past 0x%04X, the end of its space; move it",
                          reg->address, ttc_space_last(reg->address));
    }
    if (ttc_range_touches_heartbeat(reg->address, reg->type.size, root)) {
        return yaml_error(map, "register 0x%04X overlaps the system heartbeat; move it",
                          reg->address);
    }
    return !ttc_range_touches_common_registers(reg->address, reg->type.size) ||
           yaml_error(map,
                      "register 0x%04X overlaps one that every device has; move it, or use the "
                      "device's state, groups or product",
                      reg->address);
}

static void read_entry(struct scenario *scenario, struct register_entry *entry)
{
    const struct yaml_value *map = entry->map;
    struct ttc_register *reg = &entry->draft;
    unsigned position = 0;

    if (yaml_as_text(yaml_get(map, "name"), &entry->name) && !formula_is_name(entry->name)) {
        yaml_error(yaml_get(map, "name"),
                   "a formula could not use the name \"%.60s\"; write letters, digits and _, "
                   "a letter first, and not \"running\"",
                   entry->name);
    }
    yaml_as_choice(yaml_get(map, "access"), "r rw", &position);
    reg->writable = position == 1;
    if (yaml_as_bool(yaml_get(map, "live"), &reg->live) && reg->live &&
        (!reg->writable || reg->address < TTC_CONFIGURATION_SPACE_START)) {
        yaml_error(map, "live is for a register from 0x8000 on with \"access: rw\"; remove it");
    }
    reg->limits = read_limits(&scenario->arena, map, reg->type);
    reg->initial = read_value(scenario, yaml_get(map, "value"), reg);
    reg->value =
        memcpy(arena_allocate(&scenario->arena, reg->type.size, 1), reg->initial, reg->type.size);
    if (yaml_get(map, "safe")) {
        reg->safe = read_value(scenario, yaml_get(map, "safe"), reg);
    }
    reg->trigger = read_trigger(&scenario->arena, yaml_get(map, "trigger"), reg->type);
}

static int by_address(const void *first, const void *second)
{
    const struct register_entry *a = *(struct register_entry *const *)first;
    const struct register_entry *b = *(struct register_entry *const *)second;
    int difference = a->draft.address - b->draft.address;
    return difference != 0 ? difference : (a > b) - (a < b);
}

static void make_table(struct scenario_reader *reader, struct register_entry *entries, size_t count,
                       struct ttc_node_settings *settings)
{
    struct register_entry **order =
        arena_allocate(reader->scratch, count, sizeof(struct register_entry *));
    struct ttc_register *table = arena_allocate(&reader->scenario->arena, count, sizeof *table);

    for (size_t i = 0; i < count; i++) {
        order[i] = &entries[i];
    }
    qsort(order, count, sizeof(struct register_entry *), by_address);
    for (size_t i = 0; i < count; i++) {
        table[i] = order[i]->draft;
        order[i]->reg = &table[i];
        if (i > 0 && table[i].address < table[i - 1].address + table[i - 1].type.size) {
            yaml_error(order[i]->map, "register 0x%04X overlaps 0x%04X on line %zu; move one",
                       table[i].address, table[i - 1].address, order[i - 1]->map->line);
        }
    }
    settings->registers = table;
    settings->register_count = count;
}

void scenario_read_registers(struct scenario_reader *reader, const struct yaml_value *list,
                             size_t device, enum device_origin origin)
{
    struct scenario *scenario = reader->scenario;
    size_t first = reader->entry_count;

    if (!yaml_as_list(list)) {
        return;
    }
    for (const struct yaml_value *map = list->first; map; map = map->next) {
        struct register_entry entry = {.map = map, .device = device, .origin = origin};

        if (!yaml_as_map(map, REGISTER_KEYS) ||
            !read_place(map, scenario->wire.root_protocol, &entry.draft)) {
            reader->dropped_registers = true;
            continue;
        }
        reader->byte_count += entry.draft.type.size;
        if (reader->entry_count == SCENARIO_MAX_REGISTERS ||
            reader->byte_count > SCENARIO_MAX_BYTES) {
            reader->full = true;
            yaml_error(map, "the devices have more than %d registers or %d bytes; remove some",
                       SCENARIO_MAX_REGISTERS, SCENARIO_MAX_BYTES);
            break;
        }
        read_entry(scenario, &entry);
        reader->entries[reader->entry_count++] = entry;
    }
    make_table(reader, reader->entries + first, reader->entry_count - first,
               &scenario->devices[device].settings);
}
