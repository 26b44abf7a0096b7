/* A SocketCAN interface, classic or FD. One that is up is bound on return from opening. */
#pragma once

#include "bridges/common/port.h"

port_open_fn socketcan_port_open;
