/* A device made of libttcanopen: one register, uploaded when it changes by half a degree.
 * Firmware would hand the frames to its CAN controller; this prints them as cansend takes them. */
#include <stdio.h>

#include "protocol/device/node.h"
#include "protocol/wire/message.h"

enum {
    DEVICE = 0x35,
    TEMPERATURE = 0x7200, /* in 0.1 degrees */
    RUNNING = 0x33,
};

static void transmit(void *context, const struct ttc_frame *frame)
{
    char text[TTC_FRAME_TEXT_SIZE];

    (void)context;
    ttc_frame_format(frame, text);
    puts(text);
}

static uint8_t temperature[2];
static struct ttc_trigger half_a_degree = {.on_change = true, .min_change = 5};
static const struct ttc_register registers[] = {
    {TEMPERATURE, {TTC_SIGNED, 2}, .value = temperature, .trigger = &half_a_degree},
};
static const struct ttc_node_settings settings = {
    .address = DEVICE, .registers = registers, .register_count = 1, .transmit = transmit};

int main(void)
{
    struct ttc_node node = {.settings = &settings, .state_after_reset = RUNNING};
    ttc_node_reset(&node, 0);

    ttc_node_set_number(&node, TEMPERATURE, 215);
    ttc_node_set_number(&node, TEMPERATURE, 216); /* too small a change for an upload */

    /* A host asks for the register's two bytes, and gets 216. */
    const uint8_t count = 2;
    struct ttc_message read = {
        {.address = TEMPERATURE, .device = DEVICE, .function = TTC_READ}, 1, &count};
    struct ttc_frame frame = ttc_message_encode(&read, TTC_ROOT_A002);
    ttc_node_receive(&node, &frame, 1000);
    return 0;
}
