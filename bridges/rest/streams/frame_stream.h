/* GET /buses/{bus}/frames: every frame of one bus. */
#pragma once

#include "bridges/rest/api.h"

/* The bridge's callback. */
void frame_streams_on_frame(void *context, const struct bus *bus, const struct port_frame *frame);

void frame_streams_end(struct rest *rest, const struct bus *bus);
