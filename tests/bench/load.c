/* load FRAMES_PER_S FRAMES_PER_DATAGRAM FRAMES BUS...
 * Sends so many frames to each bus, evenly. They are uploads of 256 variables of 8 bytes, from 64
 * devices, in eight layers. Each holds its number and its time, so every one is a change. */
#include <sys/prctl.h>
#include <unistd.h>

#include "tests/bench/bench.h"

enum {
    MAX_BUSES = 64,
    MAX_PACKED = 100
};

static struct can_frame frame_of(long count)
{
    uint32_t variable = (uint32_t)count * 37 % 256;
    uint32_t words[] = {htonl((uint32_t)count + 1), htonl((uint32_t)now_ns())};
    struct can_frame frame = {
        .can_id = identifier(0x1400 + 8 * variable, 0x10 + variable / 4, 0x19), .len = 8};

    memcpy(frame.data, words, sizeof words);
    return frame;
}

static void send_datagram(int bus, long first, long packed)
{
    uint8_t datagram[TUNNEL_HEADER_SIZE + MAX_PACKED * TUNNEL_FRAME_SIZE];
    uint8_t *out = put_tunnel_header(datagram, (uint64_t)(first / packed), packed);

    for (long count = first; count < first + packed; count++) {
        struct can_frame frame = frame_of(count);
        out = put_tunnel_frame(out, &frame);
    }
    must(write(bus, datagram, (size_t)(out - datagram)), "send");
}

int main(int argc, char **argv)
{
    int buses[MAX_BUSES];
    long bus_count = argc - 4;

    if (bus_count < 1 || bus_count > MAX_BUSES || number(argv[2]) > MAX_PACKED) {
        return 2;
    }
    long packed = number(argv[2]);
    double frame_ns = 1e9 / (double)number(argv[1]);
    for (long i = 0; i < bus_count; i++) {
        buses[i] = open_bus(argv[4 + i], 0);
    }
    prctl(PR_SET_TIMERSLACK, 1);

    uint64_t start_ns = now_ns();
    for (long first = 0; first < number(argv[3]); first += packed) {
        for (long i = 0; i < bus_count; i++) {
            /* The buses are out of step by whole frames: finer sleeps would take half a core. */
            long due = first + packed * i / bus_count;
            sleep_until(start_ns + (uint64_t)((double)due * frame_ns));
            if (is_interface(argv[4 + i])) {
                struct can_frame frame = frame_of(first);
                must(write(buses[i], &frame, sizeof frame), "send");
            } else {
                send_datagram(buses[i], first, packed);
            }
        }
    }
    printf("{\"seconds\":%f}\n", (double)(now_ns() - start_ns) / 1e9);
    return 0;
}
