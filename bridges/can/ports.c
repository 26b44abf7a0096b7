#include "bridges/can/ports.h"

#include "bridges/can/cannelloni/cannelloni_port.h"
#include "bridges/can/replay/replay_port.h"
#include "bridges/can/sim/sim_port.h"
#include "bridges/can/slcan/slcan_port.h"
#include "bridges/can/socketcan/socketcan_port.h"

struct port *can_port_open(uv_loop_t *loop, const struct bus_config *config,
                           struct port_listener listener)
{
    static port_open_fn *const kinds[] = {
        [PORT_SOCKETCAN] = socketcan_port_open,
        [PORT_CANNELLONI] = cannelloni_port_open,
        [PORT_SLCAN] = slcan_port_open,
        [PORT_REPLAY] = replay_port_open,
        [PORT_SIM] = sim_port_open,
    };
    return kinds[config->port.kind](loop, config, listener);
}
