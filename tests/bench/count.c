/* count BROKER_PORT EVENTS
 * Subscribes to every bus's events, until so many have come or none has for three seconds.
 * It counts each bus's by seq, or by the frame's own number where the payload is raw bytes. */
#include <mosquitto.h>

#include "tests/bench/bench.h"

enum {
    MAX_BUSES = 64,
    MAX_TIMES = 1 << 20
};

static const char root[] = "ttcanopen/test/";

static struct {
    long in_order; /* a repeat does not count */
    uint64_t last_seq[MAX_BUSES];
    uint64_t first_ns;
    uint64_t last_ns;
    size_t time_count;
    uint32_t times_ns[MAX_TIMES];
} seen;

static void take(size_t bus, uint64_t seq, uint32_t sent_ns)
{
    seen.in_order += seq > seen.last_seq[bus];
    seen.last_seq[bus] = seq > seen.last_seq[bus] ? seq : seen.last_seq[bus];
    if (seen.time_count < MAX_TIMES) {
        seen.times_ns[seen.time_count++] = (uint32_t)seen.last_ns - sent_ns;
    }
}

static void on_message(struct mosquitto *client, void *context, const struct mosquitto_message *raw)
{
    const char *text = raw->payload;
    const char *name = raw->topic + strlen(root);
    uint32_t words[2];

    (void)client, (void)context;
    if (strncmp(name, "devices/", 8) == 0) {
        return; /* replies to the clients' reads */
    }
    seen.last_ns = now_ns();
    seen.first_ns = seen.first_ns ? seen.first_ns : seen.last_ns;
    if (strncmp(name, "floor/", 6) == 0) {
        memcpy(words, text + raw->payloadlen - sizeof words, sizeof words);
        take(0, ntohl(words[0]), ntohl(words[1]));
        return;
    }
    while ((text = strstr(text, "\"seq\":"))) {
        uint64_t seq = strtoull(text + strlen("\"seq\":"), NULL, 10);
        text = strstr(text, "\"data\":\"") + strlen("\"data\":\"");
        take((size_t)number(name + strlen("bus")) % MAX_BUSES, seq,
             (uint32_t)strtoull(text, NULL, 16));
    }
}

static void on_subscribed(struct mosquitto *client, void *context, int id, int count,
                          const int *codes)
{
    (void)client, (void)context, (void)id, (void)count, (void)codes;
    puts("ready");
    fflush(stdout);
}

int main(int argc, char **argv)
{
    char *const filters[] = {"ttcanopen/test/+/event/#", "ttcanopen/test/+/events"};
    uint64_t start_ns = now_ns();

    if (argc != 3) {
        return 2;
    }
    mosquitto_lib_init();
    struct mosquitto *client = mosquitto_new(NULL, true, NULL);
    mosquitto_message_callback_set(client, on_message);
    mosquitto_subscribe_callback_set(client, on_subscribed);
    must(-mosquitto_connect(client, "127.0.0.1", (int)number(argv[1]), 600), "connect");
    mosquitto_subscribe_multiple(client, NULL, 2, filters, 0, 0, NULL);

    while (seen.in_order < number(argv[2]) &&
           now_ns() < (seen.last_ns ? seen.last_ns + 3000000000 : start_ns + 60000000000)) {
        must(-mosquitto_loop(client, 100, 1), "receive");
    }
    printf("{\"events\":%ld,\"seconds\":%f,", seen.in_order,
           (double)(seen.last_ns - seen.first_ns) / 1e9);
    print_percentiles(seen.times_ns, seen.time_count);
    return 0;
}
