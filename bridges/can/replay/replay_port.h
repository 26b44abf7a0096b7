/* Plays a CAN log once, with the log's times. It is up from the first frame to the last. */
#pragma once

#include "bridges/common/port.h"

port_open_fn replay_port_open;
