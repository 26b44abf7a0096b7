/* A serial line's bytes: each frame survives packing, and no garbage outlasts its line. */
#include "bridges/can/slcan/slcan_format.h"
#include "tests/fuzz/rig/frames.h"

static void check_round_trip(struct slcan_reader *reader, const struct ttc_frame *frame)
{
    char line[SLCAN_LINE_SIZE];
    size_t length = slcan_pack(frame, line);
    struct ttc_frame again;

    for (size_t i = 0; i < length; i++) {
        enum slcan_item item = slcan_read(reader, (uint8_t)line[i], &again);
        REQUIRE(item == (i + 1 < length ? SLCAN_NOTHING : SLCAN_FRAME));
    }
    REQUIRE(frames_are_equal(frame, &again));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct ttc_frame next = {.id = 0x10035CF1, .extended = true, .length = 2};
    struct slcan_reader reader = {0};
    struct ttc_frame frame;

    for (size_t i = 0; i < size; i++) {
        if (slcan_read(&reader, data[i], &frame) == SLCAN_FRAME) {
            REQUIRE(data[i] == '\r' || data[i] == '\n');
            REQUIRE(ttc_length_is_legal(frame.length, frame.fd));
            require_presentable(&frame);
            check_round_trip(&(struct slcan_reader){0}, &frame);
        }
    }
    slcan_read(&reader, '\r', &frame);
    check_round_trip(&reader, &next);
    return 0;
}
