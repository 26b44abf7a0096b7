/* Simulated devices inside the process. With a built-in scenario it is up on return from opening;
 * a file is read off the loop, and again every second until it is right. */
#pragma once

#include "bridges/common/port.h"

port_open_fn sim_port_open;
