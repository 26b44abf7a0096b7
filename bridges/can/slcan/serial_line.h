/* A serial device in raw mode, for this process alone. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Blocks, for seconds if the adapter is sick. Returns a non-blocking descriptor with nothing left
 * from before, or minus an errno: -EBUSY if another program has it, -EINVAL for the baud rate. */
int serial_line_open(const char *path, uint32_t baud);

/* True while the driver holds bytes that it has not passed on. */
bool serial_line_is_sending(int descriptor);
void serial_line_discard_output(int descriptor);
