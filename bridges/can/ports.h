/* Opens a CAN port of any kind. bridges/common/port.h has the contract. */
#pragma once

#include "bridges/common/port.h"

port_open_fn can_port_open;
