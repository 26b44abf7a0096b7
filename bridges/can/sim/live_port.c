#include "bridges/can/sim/live_port.h"

#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "config/endpoint.h"

/* By its driver, since a name proves nothing. Kernels before 5.17 do not tell. */
static bool is_vcan(const char *name)
{
    struct ethtool_drvinfo info = {.cmd = ETHTOOL_GDRVINFO};
    struct ifreq request = {.ifr_data = (char *)&info};
    int descriptor = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    if (descriptor < 0) {
        return false;
    }
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    bool told = ioctl(descriptor, SIOCETHTOOL, &request) == 0;
    close(descriptor);
    return told && strcmp(info.driver, "vcan") == 0;
}

const char *live_port_reason(const struct port_config *port)
{
    if (port->kind == PORT_CANNELLONI) {
        return endpoint_is_loopback(&port->peer) ? NULL : "leads to another machine";
    }
    if (port->kind == PORT_SOCKETCAN) {
        return is_vcan(port->path) ? NULL : "is not known to be a vcan interface";
    }
    return "is a serial adapter";
}
