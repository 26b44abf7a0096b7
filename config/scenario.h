/* A scenario: simulated devices, from a YAML file (docs/simulator.md has the format).
 *
 * It holds the registers' memory too, so each simulation needs a scenario of its own. Loading
 * shares no state, so any thread may do it. */
#pragma once

#include "config/findings.h"
#include "config/user_file.h"
#include "protocol/device/node.h"
#include "protocol/host/settings.h"

enum {
    SCENARIO_VERSION = 1,
    SCENARIO_MAX_DEVICES = 256,
    SCENARIO_MAX_REGISTERS = 20000,       /* of all devices together, */
    SCENARIO_MAX_BYTES = 4 * 1024 * 1024, /* and their sizes */
    SCENARIO_MAX_MS = 86400000,
    SCENARIO_MAX_SURGE_FRAMES = 10000000,
    SCENARIO_MAX_SURGE_RATE = 100000,
};

/* How every device on the bus speaks. */
struct scenario_wire {
    enum ttc_root_protocol root_protocol;
    enum ttc_byte_order byte_order;
    bool fd;
};

/* That of a bus, so that its simulated devices speak as its host does. */
struct scenario_wire scenario_wire_of(const struct ttc_host_settings *host);

enum behaviour_kind {
    BEHAVIOUR_FOLLOW,    /* goes to the formula's value, no faster than `rate` */
    BEHAVIOUR_INTEGRATE, /* changes by the formula's value each second */
    BEHAVIOUR_WAVE,
};

enum wave_shape {
    WAVE_SINE,
    WAVE_SQUARE,
    WAVE_TRIANGLE,
    WAVE_SAWTOOTH,
    WAVE_NOISE,
};

struct scenario_wave {
    enum wave_shape shape;
    double min;
    double max;
    uint32_t period_ms;
};

/* What moves a register by itself. */
struct scenario_behaviour {
    enum behaviour_kind kind;
    size_t device; /* an index */
    const struct ttc_register *reg;
    const struct formula *formula;
    const struct formula *rate; /* a second; NULL: at once */
    struct scenario_wave wave;
};

/* When a fault strikes, counted from the start. */
struct scenario_schedule {
    bool enabled;
    uint32_t after_ms;
    uint32_t every_ms; /* 0: once */
};

struct scenario_faults {
    uint32_t slow_ms; /* all that the device sends is this late */
    struct scenario_schedule silent;
    uint32_t silent_for_ms; /* 0: for ever */
    struct scenario_schedule surge;
    uint16_t surge_address;
    uint32_t surge_frames;
    uint32_t surge_rate; /* uploads a second */
    struct scenario_schedule error;
    uint8_t error_report[TTC_ERROR_REPORT_LENGTH];
};

struct scenario_device {
    struct ttc_node_settings settings; /* without the callbacks */
    struct ttc_node node;              /* not reset yet */
    struct scenario_faults faults;
};

struct scenario {
    struct scenario_wire wire;
    uint32_t step_ms; /* of the behaviours */
    struct scenario_device *devices;
    size_t device_count;
    struct scenario_behaviour *behaviours; /* in the file's order */
    size_t behaviour_count;
    struct arena arena;
};

/* Each adds every mistake and warning to `findings`, and returns NULL if there was a mistake.
 * `wire` stands for what the file leaves out. */
struct scenario *scenario_parse(const char *place, struct file_bytes file,
                                struct scenario_wire wire, struct findings *findings);
/* `source` is a path, which blocks on the disk; "@NAME" for a built-in scenario; or NULL for the
 * first of those. */
struct scenario *scenario_load(const char *source, struct scenario_wire wire,
                               struct findings *findings);
bool scenario_is_built_in(const char *source);
void scenario_free(struct scenario *scenario);

/* Lists the devices, and their registers with the bytes that they start with. */
void scenario_print(const struct scenario *scenario, FILE *stream);
