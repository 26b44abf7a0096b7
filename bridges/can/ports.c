#include "bridges/can/ports.h"

#include "bridges/can/cannelloni/cannelloni_port.h"
#include "bridges/can/port_base.h"
#include "bridges/can/sim/sim_port.h"

static struct port *open_unsupported(uv_loop_t *loop, const struct bus_config *config,
                                     struct port_listener listener)
{
    static const struct port_class class = {.size = sizeof(struct port_base)};
    struct port_base *base = port_base_create(&class, loop, config, listener);
    port_set_down(base, "unsupported", "this build has no such kind of port");
    return port_base_opened(base);
}

struct port *can_port_open(uv_loop_t *loop, const struct bus_config *config,
                           struct port_listener listener)
{
    switch (config->port.kind) {
    case PORT_CANNELLONI:
        return cannelloni_port_open(loop, config, listener);
    case PORT_SIM:
        return sim_port_open(loop, config, listener);
    default:
        return open_unsupported(loop, config, listener);
    }
}
