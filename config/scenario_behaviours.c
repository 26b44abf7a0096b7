/* What moves a scenario's registers: waves, and formulas with the names that they use. */
#include <stdlib.h>
#include <string.h>

#include "config/scenario_formula.h"
#include "config/scenario_reader.h"

/* Copies of the entries that have names, by name and then by device. */
struct names {
    struct register_entry *entries;
    size_t count;
    size_t device; /* whose formula is being read */
};

static int by_name(const void *first, const void *second)
{
    return strcmp(((const struct register_entry *)first)->name,
                  ((const struct register_entry *)second)->name);
}

static int by_name_and_device(const void *first, const void *second)
{
    const struct register_entry *a = first;
    const struct register_entry *b = second;
    int order = by_name(a, b);
    return order != 0 ? order : (a->device > b->device) - (a->device < b->device);
}

static struct names gather_names(const struct scenario_reader *reader)
{
    struct names names = {
        .entries = arena_allocate(reader->scratch, reader->entry_count, sizeof *names.entries)};

    for (size_t i = 0; i < reader->entry_count; i++) {
        if (reader->entries[i].name) {
            names.entries[names.count++] = reader->entries[i];
        }
    }
    qsort(names.entries, names.count, sizeof *names.entries, by_name_and_device);
    for (size_t i = 1; i < names.count; i++) {
        const struct register_entry *entry = &names.entries[i];
        if (by_name_and_device(entry - 1, entry) == 0 && entry->origin == DEVICE_FIRST) {
            yaml_error(entry->map, "the device has the name \"%.60s\" on line %zu too; change one",
                       entry->name, entry[-1].map->line);
        }
    }
    return names;
}

static const struct register_entry *
find_elsewhere(const struct names *names, const struct register_entry *key, struct reason *why)
{
    const struct register_entry *each =
        bsearch(key, names->entries, names->count, sizeof *key, by_name);

    if (!each) {
        reason_set(why, "no register has the name \"%s\"; give one that name", key->name);
        return NULL;
    }
    while (each > names->entries && by_name(each - 1, key) == 0) {
        each--;
    }
    for (const struct register_entry *other = each + 1;
         other < names->entries + names->count && by_name(other, key) == 0; other++) {
        if (other->origin != DEVICE_TWIN) {
            reason_set(why, "several other devices have a \"%s\"; give one a name of its own",
                       key->name);
            return NULL;
        }
    }
    return each;
}

static bool holds_a_number(const struct ttc_register *reg)
{
    return ttc_type_is_number(reg->type) || reg->type.kind == TTC_BOOL;
}

static const struct ttc_register *find_name(const void *context, const char *name,
                                            struct reason *why)
{
    const struct names *names = context;
    const struct register_entry key = {.name = name, .device = names->device};
    const struct register_entry *entry =
        bsearch(&key, names->entries, names->count, sizeof key, by_name_and_device);

    entry = entry ? entry : find_elsewhere(names, &key, why);
    if (entry && !holds_a_number(entry->reg)) {
        reason_set(why, "\"%s\" is not a number; use a register that is", name);
        return NULL;
    }
    return entry ? entry->reg : NULL;
}

static const struct formula *read_formula(struct scenario *scenario, const struct names *names,
                                          const struct yaml_value *value)
{
    struct formula_scope scope = {&scenario->devices[names->device].node, names, find_name};
    const char *text;
    struct reason why;

    if (!value || !yaml_as_text(value, &text)) {
        return NULL;
    }
    const struct formula *formula = formula_parse(text, &scope, &scenario->arena, &why);
    if (!formula) {
        yaml_error(value, "%s: %s", value->key, why.text);
    }
    return formula;
}

static void read_wave(const struct yaml_value *map, struct ttc_type type,
                      struct scenario_wave *wave)
{
    double min = ttc_number_to_double(type, ttc_number_min(type));
    double max = ttc_number_to_double(type, ttc_number_max(type));
    unsigned position = WAVE_SINE;

    if (!yaml_as_map(map, "shape min max period_ms")) {
        return;
    }
    yaml_as_choice(yaml_get(map, "shape"), "sine square triangle sawtooth noise", &position);
    wave->shape = position;
    yaml_as_number(yaml_get(map, "min"), min, max, &wave->min);
    yaml_as_number(yaml_require(map, "max"), wave->min, max, &wave->max);
    yaml_as_count(wave->shape == WAVE_NOISE ? yaml_get(map, "period_ms")
                                            : yaml_require(map, "period_ms"),
                  1, SCENARIO_MAX_MS, &wave->period_ms);
}

static void read_behaviour(struct scenario *scenario, struct names *names,
                           const struct register_entry *entry)
{
    const struct yaml_value *follow = yaml_get(entry->map, "follow");
    const struct yaml_value *integrate = yaml_get(entry->map, "integrate");
    const struct yaml_value *wave = yaml_get(entry->map, "wave");
    const struct yaml_value *rate = yaml_get(entry->map, "rate");
    int count = !!follow + !!integrate + !!wave;

    if (count > 1) {
        yaml_error(entry->map, "a register takes one of wave, follow and integrate; keep one");
    } else if (rate && !follow) {
        yaml_error(rate, "rate limits how fast a register follows; add follow, or remove it");
    } else if (count == 1 && !holds_a_number(entry->reg)) {
        yaml_error(entry->map, "only a number or a bool moves by itself; change the type");
    } else if (count == 1) {
        struct scenario_behaviour *behaviour = &scenario->behaviours[scenario->behaviour_count++];
        names->device = entry->device;
        *behaviour = (struct scenario_behaviour){
            .kind = follow      ? BEHAVIOUR_FOLLOW
                    : integrate ? BEHAVIOUR_INTEGRATE
                                : BEHAVIOUR_WAVE,
            .device = entry->device,
            .reg = entry->reg,
            .formula = read_formula(scenario, names, follow ? follow : integrate),
            .rate = read_formula(scenario, names, rate),
        };
        read_wave(wave, entry->reg->type, &behaviour->wave);
    }
}

void scenario_read_behaviours(struct scenario_reader *reader)
{
    struct scenario *scenario = reader->scenario;
    struct names names = gather_names(reader);
    bool faulty = false;

    scenario->behaviours =
        arena_allocate(&scenario->arena, reader->entry_count, sizeof *scenario->behaviours);
    for (size_t i = 0; i < reader->entry_count; i++) {
        const struct register_entry *entry = &reader->entries[i];
        size_t known_errors = entry->map->findings->error_count;

        /* The other devices of an item would only repeat the first one's mistakes. */
        if (entry->origin == DEVICE_FIRST || !faulty) {
            read_behaviour(scenario, &names, entry);
            faulty |= entry->map->findings->error_count > known_errors;
        }
    }
}
