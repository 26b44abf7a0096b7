/* A scenario as a listing for people. */
#include <inttypes.h>

#include "config/scenario.h"

static void print_bytes(const uint8_t *bytes, size_t size, FILE *stream)
{
    for (size_t i = 0; i < size; i++) {
        fprintf(stream, "%02X", bytes[i]);
    }
}

static void print_register(const struct ttc_register *reg, FILE *stream)
{
    char type[NOTATION_TYPE_NAME_SIZE];

    notation_format_type(reg->type, type);
    fprintf(stream, "  0x%04X %-10s %-2s ", reg->address, type, reg->writable ? "rw" : "r");
    print_bytes(reg->initial, reg->type.size, stream);
    fprintf(stream, "%s%s%s%s\n", reg->limits ? ", limited" : "", reg->safe ? ", protected" : "",
            reg->live ? ", live" : "", reg->trigger ? ", triggered" : "");
}

static void print_device(const struct scenario_device *device, FILE *stream)
{
    const struct ttc_node *node = &device->node;
    const char *lead = ", groups";

    fprintf(stream, "device 0x%02X: %s%s, product ", device->settings.address,
            ttc_state_name(ttc_state_of_code(node->state_after_reset)),
            ttc_state_code_is_safe(node->state_after_reset) ? " and safe" : "");
    print_bytes(node->product, sizeof node->product, stream);
    for (size_t slot = 0; slot < TTC_GROUP_SLOTS; slot++) {
        if (node->groups[slot] != TTC_BROADCAST) {
            fprintf(stream, "%s 0x%02X", lead, node->groups[slot]);
            lead = "";
        }
    }
    if (device->settings.heartbeat_ms > 0) {
        fprintf(stream, ", heartbeat every %" PRIu32 " ms", device->settings.heartbeat_ms);
    }
    fputc('\n', stream);
    for (size_t i = 0; i < device->settings.register_count; i++) {
        print_register(&device->settings.registers[i], stream);
    }
}

void scenario_print(const struct scenario *scenario, FILE *stream)
{
    for (size_t i = 0; i < scenario->device_count; i++) {
        print_device(&scenario->devices[i], stream);
    }
}
