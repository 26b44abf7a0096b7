/* ask PORT CLIENTS REQUESTS_PER_S REQUESTS [PATH...]
 * Each client keeps a connection and GETs the paths in turn, at that rate. With no path, it sends
 * a read straight to a device's tunnel instead. Fails unless every reply is a 200. */
#include <netinet/tcp.h>
#include <pthread.h>
#include <unistd.h>

#include "tests/bench/bench.h"

enum {
    MAX_CLIENTS = 256,
    MAX_TIMES = 1 << 20
};

static struct {
    long port;
    long clients;
    long requests;
    uint64_t start_ns;
    uint64_t interval_ns;
    char **paths;
    long path_count;
    uint32_t times_ns[MAX_TIMES];
} plan;

static void get(int connection, const char *path)
{
    char text[1 << 16];
    long size = 0;
    long whole = 0;
    int length = snprintf(text, sizeof text, "GET %s HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n", path);

    must(write(connection, text, (size_t)length), "request");
    while (whole == 0 || size < whole) {
        size +=
            1 + must(read(connection, text + size, sizeof text - 1 - (size_t)size) - 1, "reply");
        text[size] = '\0';
        const char *body = strstr(text, "\r\n\r\n");
        const char *field = strstr(text, "Content-Length:");
        whole = body && field ? body + 4 - text + number(field + strlen("Content-Length:")) : 0;
    }
    if (strncmp(text, "HTTP/1.1 200", 12) != 0) {
        fprintf(stderr, "%s\n", text);
        exit(EXIT_FAILURE);
    }
}

static void read_device(int tunnel)
{
    struct can_frame request = {.can_id = identifier(0x7100, 0x35, 0x09), .len = 1, .data = {2}};
    uint8_t datagram[64];
    uint8_t *end = put_tunnel_frame(put_tunnel_header(datagram, 0, 1), &request);

    must(write(tunnel, datagram, (size_t)(end - datagram)), "request");
    must(read(tunnel, datagram, sizeof datagram), "reply");
}

static void *run_client(void *first_time)
{
    uint32_t *times_ns = first_time;
    long client = (times_ns - plan.times_ns) / plan.requests;
    int peer = loopback_socket(plan.path_count > 0 ? SOCK_STREAM : SOCK_DGRAM, 0, plan.port);

    setsockopt(peer, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    for (long i = 0; i < plan.requests; i++) {
        sleep_until(plan.start_ns + plan.interval_ns * (uint64_t)(i * plan.clients + client) /
                                        (uint64_t)plan.clients);
        uint64_t asked_ns = now_ns();
        if (plan.path_count > 0) {
            get(peer, plan.paths[(i + client) % plan.path_count]);
        } else {
            read_device(peer);
        }
        times_ns[i] = (uint32_t)(now_ns() - asked_ns);
    }
    return NULL;
}

int main(int argc, char **argv)
{
    pthread_t threads[MAX_CLIENTS];

    if (argc < 5 || number(argv[2]) > MAX_CLIENTS ||
        number(argv[2]) * number(argv[4]) > MAX_TIMES) {
        return 2;
    }
    long clients = plan.clients = number(argv[2]);
    plan.port = number(argv[1]);
    plan.interval_ns = (uint64_t)(1e9 / (double)number(argv[3]));
    plan.requests = number(argv[4]);
    plan.paths = argv + 5;
    plan.path_count = argc - 5;
    plan.start_ns = now_ns();
    for (long i = 0; i < clients; i++) {
        pthread_create(&threads[i], NULL, run_client, &plan.times_ns[i * plan.requests]);
    }
    for (long i = 0; i < clients; i++) {
        pthread_join(threads[i], NULL);
    }
    putchar('{');
    print_percentiles(plan.times_ns, (size_t)(clients * plan.requests));
    return 0;
}
