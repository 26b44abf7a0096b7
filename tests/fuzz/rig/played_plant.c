#include "tests/fuzz/rig/played_plant.h"

#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "bridges/common/topics.h"
#include "config/load.h"
#include "protocol/wire/address_map.h"
#include "tests/fuzz/rig/frames.h"
#include "tests/fuzz/rig/json_grammar.h"

enum {
    MAX_IN_FLIGHT = 64,
    START_US = 1000000,
};

#define BUS "buses: [{name: line1, port: can0, address: 0x06, queue_timeout_ms: 400, "
#define WRITER BUS "access: write, writable: [0x2000-0x20FF, 0x7600-0x76FF, 0x8100-0xFFFF], "

static const char *const configurations[] = {
    WRITER "tags: tags.csv}]",
    BUS "access: read, tags: fewer.csv}]",
    BUS "access: listen, tags: fewer.csv}]",
    BUS "access: write, role: host, fd: true, byte_order: big, tags: tags.csv}]",
    BUS "access: write, writable: [0x7604-0x7607, 0x7600-0x7603], tags: fewer.csv}]",
    WRITER "tags: fewer.csv}]",
};

#define HEADER "name,device,address,type,access,scale,min,max,labels\n"

static const char tags[] = HEADER "speed,0x35,0x7600,u16,rw,0.5,0,3000,\n"
                                  "valve,0x35,0x7602.3,bool,rw,,,,0=shut|1=open\n"
                                  "flow,0x36,0x7600,f32,rw,,,,\n"
                                  "total,0x36,0x7608,u64,rw,,,,\n"
                                  "label,0x35,0x8110,string[12],rw,,,,\n"
                                  "lamp,,0x2000.1,bool,rw,,,,\n"
                                  "level,,0x1400,i16,r,0.1,,,\n";
static const char fewer_tags[] = HEADER "speed,0x35,0x7600,u16,r,,,,\n";

struct played_plant played;

static uint64_t now_us = START_US;
static uv_loop_t loop;
static struct bridge bridge;
static struct port port;
static struct port_listener listener;
static struct {
    struct ttc_frame frame;
    bool is_echoed;
} in_flight[MAX_IN_FLIGHT];
static size_t in_flight_count;

/* libuv's clock too. The wall clock stays real, since libFuzzer's time limits use it. */
int clock_gettime(clockid_t clock, struct timespec *time)
{
    if (clock != CLOCK_MONOTONIC && clock != CLOCK_MONOTONIC_COARSE) {
        return (int)syscall(SYS_clock_gettime, clock, time);
    }
    *time = (struct timespec){(time_t)(now_us / 1000000), (long)(now_us % 1000000 * 1000)};
    return 0;
}

int64_t fake_unix_us(void) __asm__("__wrap_clock_unix_us");
ssize_t fake_random(void *bytes, size_t size, unsigned flags) __asm__("__wrap_getrandom");
ssize_t fake_write(int descriptor, const char *text, size_t size) __asm__("__wrap_write");
ssize_t real_write(int descriptor, const char *text, size_t size) __asm__("__real_write");

int64_t fake_unix_us(void)
{
    return INT64_C(1800000000000000) + (int64_t)now_us;
}

ssize_t fake_random(void *bytes, size_t size, unsigned flags)
{
    (void)flags;
    memset(bytes, 1, size);
    return (ssize_t)size;
}

ssize_t fake_write(int descriptor, const char *text, size_t size)
{
    if (descriptor != STDERR_FILENO || !played.on_sent) {
        return real_write(descriptor, text, size);
    }
    for (size_t i = 0; i < size; i++) {
        REQUIRE(i + 1 < size ? (uint8_t)text[i] >= ' ' : text[i] == '\n');
    }
    REQUIRE(is_utf8(text, size));
    return (ssize_t)size;
}

static enum port_send_result send_frame(struct port *self, const struct ttc_frame *frame,
                                        uint64_t deadline_us)
{
    REQUIRE(self->status.can_send && deadline_us > now_us);
    if (played.send_result == PORT_BUSY) {
        return PORT_BUSY;
    }
    played.on_sent(frame);
    if (in_flight_count < MAX_IN_FLIGHT) { /* the rest is lost on the wire */
        in_flight[in_flight_count].frame = *frame;
        in_flight[in_flight_count++].is_echoed = played.send_result == PORT_QUEUED;
    }
    return played.send_result;
}

static void close_port(struct port *self)
{
    self->status.up = self->status.can_send = false;
    in_flight_count = 0;
}

static struct port *open_port(uv_loop_t *unused, const struct bus_config *config,
                              struct port_listener given)
{
    static const struct port_operations operations = {send_frame, close_port};

    (void)unused, (void)config;
    listener = given;
    port = (struct port){&operations, {.up = true, .can_send = true}};
    return &port;
}

static void deliver(const struct ttc_frame *frame, enum frame_origin origin)
{
    if (port.status.up) {
        listener.on_frames(listener.context, &(struct port_frame){*frame, fake_unix_us(), origin},
                           1);
    }
}

static void answer(const struct ttc_frame *frame)
{
    struct ttc_message request;

    ttc_message_decode(frame, TTC_ROOT_A002, &request);
    uint8_t job = ttc_function_job(request.header.function);
    uint8_t to = request.header.device;
    bool refuses = ttc_segment_of(request.header.address) == 0x9000;
    if (job != TTC_READ && job != TTC_WRITE && !(refuses && job == TTC_UNCONFIRMED_WRITE)) {
        return;
    }
    for (uint8_t device = 0x35; device <= 0x36; device++) {
        if (to == device || to == TTC_BROADCAST || to == 0x60) {
            struct ttc_frame reply =
                (refuses ? refusal_of : reply_to)(&request, device, TTC_ROOT_A002);
            if (job == TTC_READ && request.header.address == TTC_REGISTER_STATE && device == 0x35) {
                reply.data[0] = ttc_state_code(TTC_STATE_RUNNING, false);
            }
            deliver(&reply, FRAME_FROM_WIRE);
        }
    }
}

static void on_state(void *context, struct state_key key)
{
    struct json_writer json = {0};
    char topic[TOPIC_SIZE];

    (void)context;
    REQUIRE(topic_of_state(key, topic) == strlen(topic) && !strpbrk(topic, "+#"));
    if (state_exists(key)) {
        state_write(played.plant, key, &json);
        require_json(&json);
    }
}

static void on_event(void *context, const struct bus_event *event)
{
    struct json_writer json = {0};

    (void)context;
    event_write(played.plant, event, &json);
    require_json(&json);
}

/* Loaded once, and kept. */
static const struct config *configuration_at(size_t index)
{
    static const struct config *loaded[COUNT_OF(configurations)];
    const struct builtin_file files[] = {
        {"ttgate.yaml", (const uint8_t *)configurations[index], strlen(configurations[index])},
        {"tags.csv", (const uint8_t *)tags, strlen(tags)},
        {"fewer.csv", (const uint8_t *)fewer_tags, strlen(fewer_tags)},
    };
    struct config_source source = {.path = "ttgate.yaml",
                                   .id = "fuzz",
                                   .builtin_files = files,
                                   .builtin_file_count = COUNT_OF(files)};
    struct findings findings = {0};

    if (!loaded[index] && !(loaded[index] = config_load(&source, &findings))) {
        findings_print(&findings, stderr);
    }
    REQUIRE(loaded[index]);
    findings_free(&findings);
    return loaded[index];
}

void played_start(void (*on_sent)(const struct ttc_frame *frame))
{
    static bool has_loop;

    REQUIRE(has_loop || uv_loop_init(&loop) == 0);
    has_loop = true;
    now_us = START_US;
    uv_update_time(&loop);
    played = (struct played_plant){.on_sent = on_sent};
    played.plant = plant_create(&loop, configuration_at(0), open_port);
    played.bus = plant_bus_at(played.plant, 0);
    bridge = (struct bridge){.name = "fuzz", .on_state = on_state, .on_event = on_event};
    plant_attach(played.plant, &bridge);
}

void played_stop(void)
{
    plant_halt(played.plant);
    plant_detach(played.plant, &bridge);
    REQUIRE(uv_run(&loop, UV_RUN_NOWAIT) == 0);
    plant_destroy(played.plant);
    played = (struct played_plant){0};
}

void played_reload(unsigned configuration)
{
    plant_apply(played.plant, configuration_at(configuration % COUNT_OF(configurations)));
}

void played_toggle_link(void)
{
    port.status.up = port.status.can_send = !port.status.up;
    in_flight_count = 0;
    listener.on_status(listener.context);
}

void played_set_port(enum port_send_result result)
{
    played.send_result = result;
    listener.on_writable(listener.context);
}

void played_hear(const struct ttc_frame *frame)
{
    deliver(frame, FRAME_FROM_WIRE);
}

void played_wait(uint64_t duration_ms)
{
    for (uint64_t left_ms = duration_ms; left_ms > 0;) {
        /* Nothing is sent from inside a delivery, so the list holds still. */
        for (size_t i = 0; i < in_flight_count; i++) {
            if (in_flight[i].is_echoed) {
                deliver(&in_flight[i].frame, FRAME_FROM_GATEWAY);
            }
            if (!played.mute) {
                answer(&in_flight[i].frame);
            }
        }
        in_flight_count = 0;
        uv_run(&loop, UV_RUN_NOWAIT);

        int idle_ms = in_flight_count > 0 ? 0 : uv_backend_timeout(&loop);
        uint64_t step_ms = idle_ms < 1 ? 1 : (uint64_t)idle_ms;
        step_ms = step_ms < left_ms ? step_ms : left_ms;
        now_us += 1000 * step_ms;
        left_ms -= step_ms;
    }
}
