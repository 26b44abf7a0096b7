/* A remote CAN port, over UDP. With numeric addresses it is bound on return from opening. */
#pragma once

#include "bridges/common/port.h"

port_open_fn cannelloni_port_open;
