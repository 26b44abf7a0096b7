/* floor BROKER_PORT BUS
 * The least that a gateway can do: it reads each frame and publishes its bytes, at QoS 0. */
#include <mosquitto.h>
#include <unistd.h>

#include "tests/bench/bench.h"

static const char topic[] = "ttcanopen/test/floor/event";

int main(int argc, char **argv)
{
    static uint8_t bytes[1 << 16];

    if (argc != 3) {
        return 2;
    }
    int bus = open_bus(argv[2], 1);
    int tunnel = !is_interface(argv[2]);
    setsockopt(bus, SOL_SOCKET, SO_RCVBUFFORCE, &(int){RECEIVE_BUFFER_BYTES}, sizeof(int));

    mosquitto_lib_init();
    struct mosquitto *client = mosquitto_new(NULL, true, NULL);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    must(-mosquitto_connect(client, "127.0.0.1", (int)number(argv[1]), 600), "connect");
    must(-mosquitto_loop(client, 10000, 1), "connect");
    puts("ready");
    fflush(stdout);

    for (;;) {
        long size = must(read(bus, bytes, sizeof bytes), "read");
        int frame_size = tunnel ? TUNNEL_FRAME_SIZE : (int)size;
        for (long at = tunnel ? TUNNEL_HEADER_SIZE : 0; at < size; at += frame_size) {
            mosquitto_publish(client, NULL, topic, frame_size, bytes + at, 0, false);
        }
    }
}
