/* Frames: what holds for every one, and how an input makes likely ones. */
#pragma once

#include "protocol/wire/message.h"
#include "tests/fuzz/rig/fuzz.h"

bool frames_are_equal(const struct ttc_frame *first, const struct ttc_frame *second);

/* What a port may hand up: it fits a CAN frame, and a monitor can show it as valid JSON. */
void require_presentable(const struct ttc_frame *frame);

/* Mostly one of the few places that the targets' tags and registers have, or an edge. */
uint16_t take_address(struct input *input);
uint8_t take_device(struct input *input);
struct ttc_header take_header(struct input *input);

/* Any frame that a port could deliver, a malformed one too. */
struct ttc_frame take_frame(struct input *input, enum ttc_root_protocol root);

/* The device's answer to a request, with bytes that tell where they belong. */
uint8_t byte_of_register(uint8_t device, size_t address);
struct ttc_frame reply_to(const struct ttc_message *request, uint8_t device,
                          enum ttc_root_protocol root);
struct ttc_frame refusal_of(const struct ttc_message *request, uint8_t device,
                            enum ttc_root_protocol root);
