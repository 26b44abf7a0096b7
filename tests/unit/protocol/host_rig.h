/* A host in simulated time, with a record of all that it sent and said. */
#pragma once

#include <string.h>

#include "protocol/host/host.h"
#include "tests/unit/unit.h"

enum {
    RIG_MAX_FRAMES = 4096
};

static struct {
    struct ttc_host *host;
    uint64_t now_ms;
    enum ttc_transmit_result port; /* what the port says to each frame */
    struct ttc_frame frames[RIG_MAX_FRAMES];
    uint64_t deadlines_us[RIG_MAX_FRAMES];
    size_t sent;
    size_t taken;
    size_t uploads;
    size_t replies;
    size_t changes[TTC_CHANGE_TAG + 1];
    size_t notices[TTC_NOTICE_COUNT];
} rig;

/* A request with its buffers. */
struct job {
    struct ttc_request request;
    uint8_t data[64];
    uint8_t result[64];
    int done;
};

static inline enum ttc_transmit_result rig_transmit(void *context, const struct ttc_frame *frame,
                                                    uint64_t deadline_us)
{
    (void)context;
    if (rig.port != TTC_TRANSMIT_BUSY) {
        assert_true(rig.sent < RIG_MAX_FRAMES);
        rig.deadlines_us[rig.sent] = deadline_us;
        rig.frames[rig.sent++] = *frame;
    }
    return rig.port;
}

static inline void rig_on_upload(void *context, const struct ttc_message *message, int64_t unix_ms,
                                 bool reply)
{
    (void)context, (void)message, (void)unix_ms;
    rig.uploads++;
    rig.replies += reply;
}

static inline void rig_on_error(void *context, const struct ttc_message *message, int64_t unix_ms)
{
    (void)context, (void)message, (void)unix_ms;
}

static inline void rig_on_change(void *context, enum ttc_change change, uint32_t index)
{
    (void)context, (void)index;
    rig.changes[change]++;
}

static inline void rig_on_notice(void *context, enum ttc_notice notice, uint8_t device)
{
    (void)context, (void)device;
    rig.notices[notice]++;
}

/* The wall clock runs backwards, so that no test passes by relying on it. */
static inline struct ttc_time rig_time(void)
{
    return (struct ttc_time){rig.now_ms * 1000, INT64_C(2000000000000) - (int64_t)rig.now_ms * 7};
}

static inline uint64_t rig_step(void)
{
    return ttc_host_step(rig.host, rig_time());
}

static inline void rig_set_link(bool up)
{
    ttc_host_set_link(rig.host, (struct ttc_link){up, up, {500000, 0}}, rig.now_ms * 1000);
    rig_step();
}

static inline struct ttc_host_settings rig_settings(void)
{
    struct ttc_host_settings settings = ttc_host_default_settings();
    settings.access = TTC_ACCESS_WRITE;
    settings.address = 0x06;
    return settings;
}

static inline void rig_start(struct ttc_host_settings settings)
{
    memset(&rig, 0, sizeof rig);
    rig.now_ms = 1000000;
    rig.host = ttc_host_create(&settings,
                               &(struct ttc_listener){NULL, rig_transmit, rig_on_upload,
                                                      rig_on_error, rig_on_change, rig_on_notice});
    rig_set_link(true);
}

static inline void rig_stop(void)
{
    ttc_host_destroy(rig.host);
}

/* Steps only when the host asks for it, so a deadline that it forgets fails the test. */
static inline void rig_wait(uint64_t duration_ms)
{
    uint64_t end_ms = rig.now_ms + duration_ms;
    for (uint64_t due_us = rig_step(); due_us <= end_ms * 1000; due_us = rig_step()) {
        assert_true(due_us > rig.now_ms * 1000);
        rig.now_ms = (due_us + 999) / 1000;
    }
    rig.now_ms = end_ms;
}

static inline uint8_t rig_bytes(const char *hex, uint8_t *bytes)
{
    static const char digits[] = "0123456789ABCDEF";
    uint8_t length = 0;
    for (; *hex; hex += 2) {
        bytes[length++] =
            (uint8_t)((strchr(digits, hex[0]) - digits) << 4 | (strchr(digits, hex[1]) - digits));
    }
    return length;
}

static inline struct ttc_frame rig_frame(uint16_t address, uint8_t device, uint8_t function,
                                         const char *hex)
{
    uint8_t bytes[TTC_FD_MAX_LENGTH];
    struct ttc_message message = {{false, address, device, function}, rig_bytes(hex, bytes), bytes};
    return ttc_message_encode(&message, TTC_ROOT_A002);
}

static inline void rig_hear(uint16_t address, uint8_t device, uint8_t function, const char *hex)
{
    struct ttc_frame frame = rig_frame(address, device, function, hex);
    ttc_host_receive(rig.host, &frame, false, rig_time());
    rig_step();
}

static inline void rig_expect(uint16_t address, uint8_t device, uint8_t function, const char *hex)
{
    struct ttc_frame frame = rig_frame(address, device, function, hex);
    char wanted[TTC_FRAME_TEXT_SIZE];
    char sent[TTC_FRAME_TEXT_SIZE] = "nothing";

    ttc_frame_format(&frame, wanted);
    if (rig.taken < rig.sent) {
        ttc_frame_format(&rig.frames[rig.taken++], sent);
    }
    assert_string_equal(sent, wanted);
}

#define rig_expect_nothing() assert_int_equal(rig.taken, rig.sent)

static inline void rig_on_done(struct ttc_request *request)
{
    ((struct job *)request->context)->done++;
}

/* Prepares a read of `length` bytes, or with `hex` a write. */
static inline struct ttc_request *rig_job(struct job *job, uint16_t address, uint8_t device,
                                          uint8_t function, uint16_t length, const char *hex)
{
    *job = (struct job){.request = {.header = {false, address, device, function},
                                    .rank = TTC_RANK_USER,
                                    .length = length,
                                    .result = job->result,
                                    .done = rig_on_done,
                                    .context = job}};
    if (hex) {
        job->request.length = rig_bytes(hex, job->data);
        job->request.data = job->data;
    }
    return &job->request;
}

static inline void rig_submit(struct ttc_request *request)
{
    ttc_host_submit(rig.host, request, rig.now_ms * 1000);
    rig_step();
}

#define assert_outcome(job, wanted)                                                                \
    (assert_int_equal((job).done, 1), assert_int_equal((job).request.outcome, wanted))
