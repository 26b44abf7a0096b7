/* The host in simulated time. The input chooses frames, replies, requests, waits, link changes and
 * reloads in any order.
 *
 * Every frame sent must be the next one of a request that is still open, a read, or an answer that
 * a device asked for. Each request ends once, in time, with an outcome that is true. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"
#include "protocol/host/host.h"
#include "protocol/wire/address_map.h"
#include "tests/fuzz/rig/frames.h"

enum {
    MAX_ACTIONS = 120,
    MAX_JOBS = 2 * MAX_ACTIONS, /* a job's number is each byte that it writes */
    ANSWER_BYTE = 0xFF,
    RECENT_COUNT = 4,
    MAX_STEPS_IN_A_WAIT = 100,
    MAX_STEPS_TO_FINISH = 100000,
};

/* The request and its buffers are freed when it ends, so ASan sees any later touch. */
struct job {
    struct ttc_request *request;
    size_t sent;    /* bytes of a write that the port has taken */
    bool cancelled; /* before it had begun */
    bool misled;    /* an upload with arbitrary bytes came meanwhile */
};

static struct {
    struct ttc_host *host;
    struct ttc_host_settings settings;
    uint64_t now_us;
    uint64_t due_us;
    enum ttc_transmit_result port;
    size_t tag_count;

    struct job jobs[MAX_JOBS];
    size_t job_count;
    size_t open_count;
    struct ttc_header asks[MAX_ACTIONS]; /* of devices, not answered yet */
    size_t ask_count;
    struct ttc_frame recent[RECENT_COUNT]; /* the last ones sent, the newest first */
    bool awaits_echo[RECENT_COUNT];
} rig;

#define TAG(NAME, DEVICE, ADDRESS, KIND, SIZE, ...)                                                \
    {                                                                                              \
        .name = (NAME), .device = (DEVICE), .address = (ADDRESS), .type = {(KIND), (SIZE)},        \
        .scale = 1, .min = -INFINITY, .max = INFINITY, __VA_ARGS__                                 \
    }

static const struct ttc_tag tags[] = {
    TAG("a", 0x35, 0x7100, TTC_UNSIGNED, 2, .bit = -1, .poll_ms = 700),
    TAG("b", 0, 0x1400, TTC_FLOAT, 4, .bit = -1, .deadband = 0.5),
    TAG("c", 0x35, 0x7102, TTC_BOOL, 1, .bit = 3),
    TAG("d", 0, 0x14FF, TTC_SIGNED, 2, .bit = -1, .poll_ms = 3000),
    TAG("e", 0x36, 0x8100, TTC_STRING, 13, .bit = -1, .poll_ms = 5000),
    TAG("f", 0x35, 0x7101, TTC_SIGNED, 8, .bit = -1),
    TAG("g", 0, 0x2000, TTC_BOOL, 1, .bit = 0, .writable = true),
};

static struct ttc_time now(void)
{
    return (struct ttc_time){rig.now_us, INT64_C(2000000000000) - (int64_t)rig.now_us / 999};
}

static bool headers_are_equal(struct ttc_header first, struct ttc_header second)
{
    return ttc_identifier_pack(first, TTC_ROOT_A000) == ttc_identifier_pack(second, TTC_ROOT_A000);
}

static struct job *job_that_writes(const struct ttc_message *message)
{
    struct job *job = message->data[0] < rig.job_count ? &rig.jobs[message->data[0]] : NULL;
    if (!job || !job->request || !job->request->data) {
        return NULL;
    }
    struct ttc_header next = job->request->header;
    next.address = (uint16_t)(next.address + job->sent);
    return headers_are_equal(next, message->header) ? job : NULL;
}

static bool settles_an_ask(const struct ttc_message *message)
{
    for (size_t i = 0; i < rig.ask_count; i++) {
        struct ttc_header answer = rig.asks[i];
        bool refused = ttc_function_payload(message->header.function) == TTC_PAYLOAD_ERROR &&
                       message->data[0] == answer.function;
        answer.function = refused ? message->header.function : ttc_function_reply(answer.function);
        if (headers_are_equal(answer, message->header)) {
            rig.asks[i] = rig.asks[--rig.ask_count];
            return true;
        }
    }
    return false;
}

static void account_for(const struct ttc_message *message, uint64_t deadline_us)
{
    if (ttc_function_job(message->header.function) == TTC_READ) {
        REQUIRE(message->length == 1 && message->data[0] > 0);
        REQUIRE(ttc_length_is_legal(message->data[0], rig.settings.fd));
        REQUIRE(ttc_range_fits_space(message->header.address, message->data[0]));
        return;
    }
    REQUIRE(rig.settings.access == TTC_ACCESS_WRITE);
    struct job *job = job_that_writes(message);
    if (!job) {
        REQUIRE(rig.settings.role == TTC_ROLE_HOST && settles_an_ask(message));
        return;
    }
    const struct ttc_request *request = job->request;
    REQUIRE(!job->cancelled && ttc_length_is_legal(message->length, rig.settings.fd));
    REQUIRE(job->sent > 0 || request->deadline_us == 0 || deadline_us <= request->deadline_us);
    REQUIRE(job->sent + message->length <= request->length);
    REQUIRE(memcmp(message->data, request->data + job->sent, message->length) == 0);
    job->sent += message->length;
}

static enum ttc_transmit_result transmit(void *context, const struct ttc_frame *frame,
                                         uint64_t deadline_us)
{
    struct ttc_message message;

    (void)context;
    REQUIRE(rig.settings.access != TTC_ACCESS_LISTEN && ttc_host_link(rig.host)->can_send);
    REQUIRE(deadline_us > rig.now_us);
    REQUIRE(ttc_message_decode(frame, rig.settings.root_protocol, &message) == TTC_FRAME_MESSAGE);
    if (rig.port != TTC_TRANSMIT_BUSY) {
        account_for(&message, deadline_us);
        memmove(rig.recent + 1, rig.recent, sizeof rig.recent - sizeof *rig.recent);
        memmove(rig.awaits_echo + 1, rig.awaits_echo, sizeof rig.awaits_echo - sizeof(bool));
        rig.recent[0] = *frame;
        rig.awaits_echo[0] = rig.port == TTC_TRANSMIT_QUEUED;
    }
    return rig.port;
}

static void on_upload(void *context, const struct ttc_message *message, int64_t unix_ms, bool reply)
{
    uint8_t job = ttc_function_job(message->header.function);

    (void)context;
    REQUIRE(job == TTC_UPLOAD || (job == TTC_CONFIRMED_UPLOAD && !reply));
    REQUIRE(unix_ms == now().unix_ms);
}

static void on_error(void *context, const struct ttc_message *message, int64_t unix_ms)
{
    (void)context, (void)unix_ms;
    REQUIRE(ttc_function_job(message->header.function) == TTC_ERROR
                ? message->length >= 2
                : message->header.address == TTC_REGISTER_ERROR_REPORT);
}

static void on_change(void *context, enum ttc_change change, uint32_t index)
{
    const size_t limits[] = {[TTC_CHANGE_HEARTBEAT] = 1,
                             [TTC_CHANGE_LAYER] = TTC_SYSTEM_LAYER_COUNT,
                             [TTC_CHANGE_DEVICE] = TTC_DEVICE_COUNT,
                             [TTC_CHANGE_TAG] = rig.tag_count};
    (void)context;
    REQUIRE(index < limits[change]);
}

static void on_notice(void *context, enum ttc_notice notice, uint8_t device)
{
    (void)context;
    REQUIRE(notice < TTC_NOTICE_COUNT && device < TTC_DEVICE_COUNT);
}

/* A reply from the wrong device, or for the wrong place, has other bytes. */
static void check_bytes_read(const struct ttc_request *request)
{
    size_t count = request->gathering ? TTC_DEVICE_COUNT : 1;

    for (size_t member = 0; member < count; member++) {
        uint8_t device = request->gathering ? (uint8_t)member : request->header.device;
        size_t length =
            request->gathering ? request->gathering->members[member].length : request->done_length;
        for (size_t i = 0; i < length; i++) {
            REQUIRE(request->result[member * request->length + i] ==
                    byte_of_register(device, request->header.address + i));
        }
    }
}

static void check_outcome(const struct job *job, const struct ttc_request *request)
{
    REQUIRE(request->done_length <= request->length);
    REQUIRE(request->outcome != TTC_OUTCOME_DONE || request->done_length == request->length);
    if (request->data) {
        bool claims_nothing_more = request->outcome >= TTC_OUTCOME_LINK_DOWN;
        REQUIRE(claims_nothing_more ? request->done_length == job->sent
                                    : request->done_length <= job->sent && job->sent > 0);
    } else if (!job->misled && request->header.address >= TTC_DEVICE_SPACE_START) {
        check_bytes_read(request);
    }
}

static void submit(struct ttc_request plan, bool writes);

static void on_done(struct ttc_request *request)
{
    struct job *job = request->context;
    struct ttc_request ended = *request;

    REQUIRE(job->request == request);
    check_outcome(job, request);
    job->request = NULL;
    rig.open_count--;
    free((void *)request->data);
    free(request->result);
    free(request->gathering);
    free(request);
    if (ended.leads && ended.outcome == TTC_OUTCOME_DONE) {
        ended.header.function = TTC_WRITE;
        submit((struct ttc_request){ended.header, ended.rank, ended.length, .follows = true}, true);
    }
}

/* Completes the request as bridges/common/command does. */
static void submit(struct ttc_request plan, bool writes)
{
    struct job *job = &rig.jobs[rig.job_count];
    struct ttc_header *header = &plan.header;

    header->function = ttc_function_at(header->function, header->address);
    if (header->address < TTC_DEVICE_SPACE_START) {
        header->device = writes ? rig.settings.address : TTC_BROADCAST;
        header->function = writes ? rig.settings.produce_function : TTC_READ;
    } else if (ttc_device_is_multicast(header->device, &rig.settings.groups)) {
        plan.gathering = must_allocate(1, sizeof *plan.gathering);
    }
    plan.result = must_allocate(plan.gathering ? TTC_DEVICE_COUNT : 1,
                                plan.call.timeout_ms > 0 ? TTC_FD_MAX_LENGTH : plan.length);
    if (writes) {
        plan.data = memset(must_allocate(plan.length, 1), (int)rig.job_count, plan.length);
    }
    plan.done = on_done;
    plan.context = job;
    job->request = memcpy(must_allocate(1, sizeof plan), &plan, sizeof plan);
    rig.job_count++;
    rig.open_count++;
    ttc_host_submit(rig.host, job->request, rig.now_us);
}

static void make_request(struct input *input)
{
    static const uint8_t functions[] = {TTC_READ, TTC_WRITE, TTC_UNCONFIRMED_WRITE};
    static const uint16_t lengths[] = {1, 2, 8, 9, 13, 17, 70};
    struct ttc_request plan = {.header = take_header(input)};
    uint8_t options = take_byte(input);
    uint16_t address = plan.header.address;

    plan.header.function = TAKE_ONE_OF(input, functions);
    plan.length = TAKE_ONE_OF(input, lengths);
    plan.rank = plan.header.urgent ? TTC_RANK_URGENT : TTC_RANK_USER;
    plan.deadline_us = options & 1 ? ttc_after_ms(rig.now_us, options >> 4) : 0;
    bool writes = plan.header.function != TTC_READ;
    bool to_one = !ttc_device_is_multicast(plan.header.device, &rig.settings.groups);
    plan.leads = options & 2 && !writes && (to_one || address < TTC_DEVICE_SPACE_START);
    if (options & 4 && plan.header.function == TTC_UNCONFIRMED_WRITE && to_one &&
        address >= TTC_DEVICE_SPACE_START) {
        plan.call = (struct ttc_call){100, 0x7100, options & 8 ? 2 : 0};
    }
    if (rig.settings.access >= (writes || plan.leads ? TTC_ACCESS_WRITE : TTC_ACCESS_READ) &&
        ttc_range_fits_space(address, plan.length) &&
        !ttc_base_is_forbidden((uint16_t)(address + plan.length - 1), plan.header.urgent)) {
        submit(plan, writes);
    }
}

static void cancel_request(struct input *input)
{
    struct job *job = &rig.jobs[rig.job_count ? take_byte(input) % rig.job_count : 0];

    if (job->request) {
        job->cancelled = job->sent == 0;
        ttc_request_cancel(job->request);
    }
}

static void hear(const struct ttc_frame *frame, bool own)
{
    if (ttc_host_link(rig.host)->up) {
        ttc_host_receive(rig.host, frame, own, now());
    }
}

static void hear_any_frame(struct input *input)
{
    struct ttc_frame frame = take_frame(input, rig.settings.root_protocol);
    struct ttc_message message = {0};

    ttc_message_decode(&frame, rig.settings.root_protocol, &message);
    uint8_t job = ttc_function_job(message.header.function);
    if (job == TTC_ASK_HOST || job == TTC_CONFIRMED_UPLOAD) {
        /* Its answer could not be told from one of the jobs' frames. */
        if (message.header.device == rig.settings.address) {
            return;
        }
        rig.asks[rig.ask_count++] = message.header;
    }
    for (size_t i = 0; job == TTC_UPLOAD && i < rig.job_count; i++) {
        rig.jobs[i].misled = true;
    }
    hear(&frame, false);
}

/* A reply or a refusal from any device, the port's echo, or another host that sends the same. */
static void react_to_recent(struct input *input)
{
    enum ttc_root_protocol root = rig.settings.root_protocol;
    uint8_t choice = take_byte(input);
    size_t which = choice % RECENT_COUNT;
    struct ttc_frame frame = rig.recent[which];
    struct ttc_message sent;

    if (!frame.extended || ttc_message_decode(&frame, root, &sent) != TTC_FRAME_MESSAGE) {
        return;
    }
    uint8_t job = ttc_function_job(sent.header.function);
    uint8_t device = choice & 0x80 ? take_device(input) : sent.header.device;
    if (rig.awaits_echo[which] && !(choice & 0x40)) {
        rig.awaits_echo[which] = false;
        hear(&frame, true);
    } else if (job == TTC_READ || job == TTC_WRITE || job == TTC_UNCONFIRMED_WRITE) {
        bool refuses = job == TTC_UNCONFIRMED_WRITE || choice & 0x10;
        struct ttc_frame answer = (refuses ? refusal_of : reply_to)(&sent, device, root);
        hear(choice & 0x20 ? &frame : &answer, false);
    }
}

static void step(void)
{
    rig.due_us = ttc_host_step(rig.host, now());
    REQUIRE(rig.due_us > rig.now_us);
}

/* It steps only when the host asks for it, so a deadline that the host forgets shows. */
static void let_time_pass(struct input *input)
{
    static const uint32_t waits_ms[] = {1, 20, 249, 250, 251, 1000, 5001, 60000};
    uint64_t end_us = ttc_after_ms(rig.now_us, TAKE_ONE_OF(input, waits_ms));

    for (int i = 0; i < MAX_STEPS_IN_A_WAIT && rig.due_us <= end_us; i++) {
        rig.now_us = rig.due_us;
        step();
    }
    rig.now_us = ttc_earlier(end_us, rig.due_us);
    ttc_host_sample_load(rig.host, rig.now_us);
}

static void check_nothing_is_fresh(void)
{
    for (size_t i = 0; i < COUNT_OF(tags); i++) {
        for (size_t at = 0; tags[i].device == 0 && at < tags[i].type.size; at++) {
            REQUIRE(ttc_host_mirror(rig.host)->quality[tags[i].address + at] != TTC_QUALITY_GOOD);
        }
    }
    for (size_t device = 0; device < TTC_DEVICE_COUNT; device++) {
        REQUIRE(ttc_host_roster(rig.host)->entries[device].presence != TTC_PRESENCE_ONLINE);
    }
}

static void change_link(struct input *input)
{
    static const struct ttc_link links[] = {{true, true, {500000, 0}},
                                            {true, true, {10000, 2000000}},
                                            {true, true, {0, 0}},
                                            {true, false, {500000, 0}},
                                            {false, false, {0, 0}}};
    struct ttc_link link = TAKE_ONE_OF(input, links);

    ttc_host_set_link(rig.host, link, rig.now_us);
    REQUIRE(link.can_send || rig.open_count == 0);
    if (!link.up) {
        check_nothing_is_fresh();
    }
}

static void change_port(struct input *input)
{
    rig.port = (enum ttc_transmit_result)(take_byte(input) % 3);
}

static struct ttc_host_settings take_settings(struct input *input)
{
    static const enum ttc_access accesses[] = {TTC_ACCESS_WRITE, TTC_ACCESS_WRITE, TTC_ACCESS_READ,
                                               TTC_ACCESS_LISTEN};
    struct ttc_host_settings settings = ttc_host_default_settings();
    uint8_t options = take_byte(input);

    settings.access = TAKE_ONE_OF(input, accesses);
    settings.address = 0x06;
    settings.role =
        options & 1 && settings.access == TTC_ACCESS_WRITE ? TTC_ROLE_HOST : TTC_ROLE_OBSERVER;
    settings.fd = options & 2;
    settings.root_protocol = options & 4 ? TTC_ROOT_A000 : TTC_ROOT_A002;
    settings.produce_function = options & 8 ? TTC_UNCONFIRMED_WRITE : TTC_UPLOAD;
    settings.queue_timeout_ms = options & 16 ? 10 : settings.queue_timeout_ms;
    settings.device_timeout_ms = options & 32 ? 100 : settings.device_timeout_ms;
    if (options & 64) {
        settings.device_heartbeat = (struct ttc_device_heartbeat_layout){0xF100, 0, 1, 2, 63};
    }
    ttc_device_set_put(&settings.groups, 0x02, options & 128);
    return settings;
}

static void change_tags(struct input *input)
{
    size_t first = take_byte(input) % (COUNT_OF(tags) + 1);

    rig.tag_count = COUNT_OF(tags) - first;
    REQUIRE(ttc_host_set_tags(rig.host, tags + first, rig.tag_count, rig.now_us));
}

static void reload(struct input *input)
{
    struct ttc_host_settings settings = take_settings(input);

    ttc_host_configure(rig.host, &settings, rig.now_us);
    REQUIRE(rig.open_count == 0);
    rig.settings = settings;
    rig.ask_count = 0;
    memset(rig.recent, 0, sizeof rig.recent);
    change_tags(input);
}

static void tell_host(struct input *input)
{
    static const uint8_t answer[] = {ANSWER_BYTE, ANSWER_BYTE};
    uint8_t device = take_device(input);
    uint8_t choice = take_byte(input) % 4;

    if (choice == 0) {
        ttc_host_forget(rig.host, device);
    } else if (choice == 1) {
        ttc_host_doubt(
            rig.host, device,
            &(struct ttc_message){{.address = TTC_REGISTER_STATE}, sizeof answer, answer});
    } else if (choice == 2) {
        ttc_host_note_loss(rig.host);
    } else {
        ttc_responder_set(ttc_host_responder(rig.host), device, 0x7100, answer, sizeof answer);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const actions[])(struct input *) = {
        make_request,    make_request,    make_request,   react_to_recent, react_to_recent,
        react_to_recent, react_to_recent, hear_any_frame, hear_any_frame,  let_time_pass,
        let_time_pass,   cancel_request,  change_link,    change_port,     change_tags,
        reload,          tell_host};
    struct input input = {data, size};

    memset(&rig, 0, sizeof rig);
    rig.now_us = 1000000;
    rig.settings = take_settings(&input);
    rig.host =
        ttc_host_create(&rig.settings, &(struct ttc_listener){NULL, transmit, on_upload, on_error,
                                                              on_change, on_notice});
    ttc_host_set_link(rig.host, (struct ttc_link){true, true, {500000, 0}}, rig.now_us);
    step();
    for (int i = 0; i < MAX_ACTIONS && input.size > 0; i++) {
        TAKE_ONE_OF(&input, actions)(&input);
        step();
    }
    /* Half of the inputs leave their open requests to ttc_host_destroy. */
    for (int i = 0; size % 2 == 0 && rig.open_count > 0; i++) {
        REQUIRE(i < MAX_STEPS_TO_FINISH && rig.due_us != TTC_NEVER);
        rig.now_us = rig.due_us;
        step();
    }
    ttc_host_destroy(rig.host);
    REQUIRE(rig.open_count == 0);
    return 0;
}
