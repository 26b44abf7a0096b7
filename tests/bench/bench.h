/* What the benchmark's small programs share. None of them uses the gateway's code. */
#pragma once

#include <arpa/inet.h>
#include <linux/can.h>
#include <net/if.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>

enum {
    TUNNEL_HEADER_SIZE = 5,
    TUNNEL_FRAME_SIZE = 4 + 1 + 8,
    RECEIVE_BUFFER_BYTES = 4 << 20, /* as the gateway asks for */
};

static inline long must(long result, const char *what)
{
    if (result < 0) {
        perror(what);
        exit(EXIT_FAILURE);
    }
    return result;
}

static inline long number(const char *text)
{
    return strtol(text, NULL, 10);
}

static inline uint64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

static inline void sleep_until(uint64_t time_ns)
{
    struct timespec until = {(time_t)(time_ns / 1000000000), (long)(time_ns % 1000000000)};
    if (time_ns > now_ns()) {
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
    }
}

static inline int loopback_socket(int type, int binds, long port)
{
    struct sockaddr_in address = {.sin_family = AF_INET,
                                  .sin_port = htons((uint16_t)port),
                                  .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int descriptor = (int)must(socket(AF_INET, type, 0), "socket");

    must(binds ? bind(descriptor, (struct sockaddr *)&address, sizeof address)
               : connect(descriptor, (struct sockaddr *)&address, sizeof address),
         "loopback");
    return descriptor;
}

static inline int is_interface(const char *bus)
{
    return number(bus) == 0;
}

/* A bus is a UDP port on loopback, or the name of a CAN interface. */
static inline int open_bus(const char *bus, int receives)
{
    if (!is_interface(bus)) {
        return loopback_socket(SOCK_DGRAM, receives, number(bus));
    }
    struct sockaddr_can address = {.can_family = AF_CAN, .can_ifindex = (int)if_nametoindex(bus)};
    int descriptor = (int)must(socket(AF_CAN, SOCK_RAW, CAN_RAW), "socket");
    must(bind(descriptor, (struct sockaddr *)&address, sizeof address), bus);
    return descriptor;
}

/* Of a frame that is not urgent, below 0x8000. */
static inline uint32_t identifier(uint32_t address, uint32_t device, uint32_t function)
{
    return CAN_EFF_FLAG | 1U << 28 | (address & 0xFF) << 19 | device << 12 | function << 7 |
           address >> 8;
}

static inline uint8_t *put_tunnel_header(uint8_t *out, uint64_t sequence, long count)
{
    memcpy(out, (uint8_t[]){2, 0, (uint8_t)sequence, 0, (uint8_t)count}, TUNNEL_HEADER_SIZE);
    return out + TUNNEL_HEADER_SIZE;
}

static inline uint8_t *put_tunnel_frame(uint8_t *out, const struct can_frame *frame)
{
    memcpy(out, &(uint32_t){htonl(frame->can_id)}, 4);
    out[4] = frame->len;
    memcpy(out + 5, frame->data, frame->len);
    return out + 5 + frame->len;
}

static inline int compare_times(const void *first, const void *second)
{
    uint32_t left = *(const uint32_t *)first;
    uint32_t right = *(const uint32_t *)second;
    return (left > right) - (left < right);
}

/* Ends a JSON object with the percentiles of these times. */
static inline void print_percentiles(uint32_t *times_ns, size_t count)
{
    qsort(times_ns, count, sizeof *times_ns, compare_times);
    uint32_t p50_ns = times_ns[count / 2];
    uint32_t p99_ns = times_ns[count * 99 / 100];
    printf("\"p50_us\":%.1f,\"p99_us\":%.1f}\n", p50_ns / 1e3, p99_ns / 1e3);
}
