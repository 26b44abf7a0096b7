/* A scenario is refused with a reason, or gives tables that a node can take; and its devices
 * then run, and send only well-formed frames. */
#include <stdlib.h>

#include "bridges/can/sim/simulation.h"
#include "bridges/common/memory.h"
#include "tests/fuzz/rig/files.h"
#include "tests/fuzz/rig/frames.h"

enum {
    STEPS = 8,
    FRAMES_PER_STEP = 32,
};

static void check_device(const struct ttc_node_settings *device)
{
    size_t free_from = 0;

    REQUIRE(device->address != TTC_BROADCAST && device->address < TTC_DEVICE_COUNT);
    for (size_t i = 0; i < device->register_count; i++) {
        const struct ttc_register *reg = &device->registers[i];
        REQUIRE(reg->address >= free_from && reg->type.size > 0 && reg->value);
        REQUIRE(ttc_range_fits_space(reg->address, reg->type.size));
        REQUIRE(!ttc_range_touches_common_registers(reg->address, reg->type.size));
        REQUIRE(!reg->limits || ttc_type_is_number(reg->type));
        free_from = (size_t)reg->address + reg->type.size;
    }
}

static void print(const struct scenario *scenario)
{
    char *text = NULL;
    size_t size = 0;
    FILE *screen = must_exist(open_memstream(&text, &size));

    scenario_print(scenario, screen);
    fclose(screen);
    free(text);
}

static void take_frames(struct simulation *simulation, struct scenario_wire wire)
{
    for (int i = 0; i < FRAMES_PER_STEP && simulation_peek(simulation); i++) {
        const struct ttc_frame *frame = simulation_peek(simulation);
        struct ttc_message message;
        REQUIRE(ttc_message_decode(frame, wire.root_protocol, &message) <= TTC_FRAME_HEARTBEAT);
        REQUIRE(wire.fd || !frame->fd);
        simulation_take(simulation);
    }
}

static void run(struct scenario *scenario)
{
    struct scenario_wire wire = scenario->wire;
    struct ttc_message scan = {{.address = TTC_REGISTER_PRODUCT, .function = TTC_CONFIG_READ},
                               1,
                               (const uint8_t[]){TTC_PRODUCT_LENGTH}};
    struct ttc_frame frame = ttc_message_encode(&scan, wire.root_protocol);
    uint64_t now_us = 1000000;
    struct simulation *simulation = simulation_start(scenario, now_us, INT64_C(1800000000000000));

    simulation_receive(simulation, &frame, now_us);
    for (int step = 0; step < STEPS; step++) {
        uint64_t due_us = simulation_step(simulation, now_us);
        take_frames(simulation, wire);
        if (due_us == TTC_NODE_NO_DEADLINE) {
            break;
        }
        /* Ever later, so that slow faults strike too. */
        now_us = (due_us > now_us ? due_us : now_us) + (UINT64_C(1000) << 2 * step);
    }
    simulation_free(simulation);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct findings findings = {0};
    struct scenario *scenario = scenario_parse("plant.yaml", (struct file_bytes){data, size},
                                               (struct scenario_wire){0}, &findings);

    require_verdict(scenario != NULL, &findings);
    if (scenario) {
        REQUIRE(scenario->device_count <= SCENARIO_MAX_DEVICES && scenario->step_ms > 0);
        for (size_t i = 0; i < scenario->device_count; i++) {
            check_device(&scenario->devices[i].settings);
        }
        print(scenario);
        run(scenario);
    }
    return 0;
}
