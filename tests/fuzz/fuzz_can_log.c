/* A log reads the same however it is cut into blocks, and each frame survives its text form. */
#include <ctype.h>
#include <string.h>

#include "bridges/can/logs/can_log.h"
#include "tests/fuzz/rig/frames.h"

enum {
    FIRST_BLOCK_SIZE = 64 /* the same for both readers, since it tells the encoding */
};

struct reader {
    struct can_log_parser parser;
    struct input rest;
    size_t block_size;
    bool ended;
};

static void feed(struct reader *reader, size_t wanted)
{
    size_t size = wanted < reader->rest.size ? wanted : reader->rest.size;

    can_log_feed(&reader->parser, reader->rest.next, size);
    reader->rest = (struct input){reader->rest.next + size, reader->rest.size - size};
    reader->ended = size == 0;
}

static bool read_entry(struct reader *reader, struct can_log_entry *entry)
{
    while (!can_log_next(&reader->parser, entry)) {
        if (reader->ended) {
            return false;
        }
        feed(reader, reader->block_size);
    }
    return true;
}

static void check_round_trip(const struct ttc_frame *frame)
{
    char text[TTC_FRAME_TEXT_SIZE];
    size_t length = ttc_frame_format(frame, text);
    struct reader reader = {.rest = {(const uint8_t *)text, length}, .block_size = length};
    struct can_log_entry again;

    REQUIRE(read_entry(&reader, &again) && again.kind == CAN_LOG_FRAME);
    REQUIRE(frames_are_equal(frame, &again.frame));
}

static void check_entry(const struct can_log_entry *entry, const struct can_log_entry *twin)
{
    REQUIRE(entry->kind == twin->kind && entry->line == twin->line);
    if (entry->kind == CAN_LOG_UNREADABLE) {
        REQUIRE(entry->flaw && *entry->flaw);
    } else if (entry->kind == CAN_LOG_FRAME) {
        REQUIRE(frames_are_equal(&entry->frame, &twin->frame));
        REQUIRE(entry->clock == twin->clock && entry->time_us == twin->time_us);
        REQUIRE(strcmp(entry->channel, twin->channel) == 0);
        for (const char *at = entry->channel; *at; at++) {
            REQUIRE(isprint((unsigned char)*at));
        }
        require_presentable(&entry->frame);
        check_round_trip(&entry->frame);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader whole = {.rest = {data, size}, .block_size = size};
    struct reader cut = {.rest = {data, size}, .block_size = 1 + size % 7};
    struct can_log_entry entry;
    struct can_log_entry twin;

    feed(&whole, FIRST_BLOCK_SIZE);
    feed(&cut, FIRST_BLOCK_SIZE);
    for (uint64_t line = 0; read_entry(&whole, &entry); line = entry.line) {
        REQUIRE(entry.line > line && read_entry(&cut, &twin));
        check_entry(&entry, &twin);
    }
    REQUIRE(!read_entry(&cut, &twin));
    return 0;
}
