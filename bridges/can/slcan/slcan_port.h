/* A serial adapter that speaks slcan. It is opened off the loop, so it is down at first. */
#pragma once

#include "bridges/common/port.h"

port_open_fn slcan_port_open;
