/* A scenario device's faults. */
#include "config/scenario_reader.h"

enum {
    DEFAULT_SURGE_FRAMES = 1000,
    DEFAULT_SURGE_RATE = 2000,
};

static bool read_schedule(const struct yaml_value *map, const char *keys,
                          struct scenario_schedule *schedule)
{
    schedule->enabled = yaml_as_map(map, keys);
    yaml_as_count(yaml_get(map, "after_ms"), 0, SCENARIO_MAX_MS, &schedule->after_ms);
    yaml_as_count(yaml_get(map, "every_ms"), 1, SCENARIO_MAX_MS, &schedule->every_ms);
    return schedule->enabled;
}

static void read_silent(const struct yaml_value *map, struct scenario_faults *faults)
{
    if (map && map->kind == YAML_KIND_TEXT) {
        yaml_as_bool(map, &faults->silent.enabled);
        return;
    }
    read_schedule(map, "after_ms for_ms every_ms", &faults->silent);
    yaml_as_count(yaml_get(map, "for_ms"), 1, SCENARIO_MAX_MS, &faults->silent_for_ms);
    if (faults->silent.every_ms > 0 &&
        (faults->silent_for_ms == 0 || faults->silent_for_ms >= faults->silent.every_ms)) {
        yaml_error(map, "the device would never come back; give a for_ms below every_ms");
    }
}

static void read_surge(const struct yaml_value *map, struct scenario_device *device)
{
    struct scenario_faults *faults = &device->faults;

    if (!read_schedule(map, "address frames rate after_ms every_ms", &faults->surge)) {
        return;
    }
    faults->surge_frames = DEFAULT_SURGE_FRAMES;
    faults->surge_rate = DEFAULT_SURGE_RATE;
    yaml_as_count(yaml_get(map, "frames"), 1, SCENARIO_MAX_SURGE_FRAMES, &faults->surge_frames);
    yaml_as_count(yaml_get(map, "rate"), 1, SCENARIO_MAX_SURGE_RATE, &faults->surge_rate);
    if (!yaml_as_address(yaml_require(map, "address"), &faults->surge_address)) {
        return;
    }
    for (size_t i = 0; i < device->settings.register_count; i++) {
        const struct ttc_register *reg = &device->settings.registers[i];
        if (reg->address == faults->surge_address && ttc_register_is_produced(reg)) {
            return;
        }
    }
    yaml_error(map, "the device uploads no register at 0x%04X; give the address of one",
               faults->surge_address);
}

void scenario_read_faults(const struct yaml_value *map, struct scenario_device *device)
{
    struct scenario_faults *faults = &device->faults;
    const struct yaml_value *error = yaml_get(map, "error");

    if (!yaml_as_map(map, "slow_ms silent duplicate surge error")) {
        return;
    }
    yaml_as_count(yaml_get(map, "slow_ms"), 0, SCENARIO_MAX_MS, &faults->slow_ms);
    read_silent(yaml_get(map, "silent"), faults);
    read_surge(yaml_get(map, "surge"), device);
    if (read_schedule(error, "data after_ms every_ms", &faults->error)) {
        scenario_read_bytes(yaml_require(error, "data"), faults->error_report,
                            TTC_ERROR_REPORT_LENGTH);
    }
}
