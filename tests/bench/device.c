/* device PORT
 * Device 0x35 behind a tunnel: it answers every datagram with two bytes at 0x7100. */
#include "tests/bench/bench.h"

int main(int argc, char **argv)
{
    struct can_frame reply = {.can_id = identifier(0x7100, 0x35, 0x19), .len = 2};
    uint8_t datagram[2048];

    if (argc != 2) {
        return 2;
    }
    int tunnel = open_bus(argv[1], 1);
    puts("ready");
    fflush(stdout);
    for (;;) {
        struct sockaddr_in peer;
        socklen_t size = sizeof peer;
        must(recvfrom(tunnel, datagram, sizeof datagram, 0, (struct sockaddr *)&peer, &size),
             "read");
        uint8_t *end = put_tunnel_frame(put_tunnel_header(datagram, datagram[2], 1), &reply);
        sendto(tunnel, datagram, (size_t)(end - datagram), 0, (struct sockaddr *)&peer, size);
    }
}
