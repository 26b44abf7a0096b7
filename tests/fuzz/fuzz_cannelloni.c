/* A datagram gives the frames that it counts or none, and each survives packing. */
#include "bridges/can/cannelloni/cannelloni_format.h"
#include "bridges/can/error_frame.h"
#include "tests/fuzz/rig/frames.h"

static void check_round_trip(const struct ttc_frame *frame, uint8_t sequence)
{
    uint8_t packed[CANNELLONI_SINGLE_MAX_SIZE];
    struct cannelloni_reader reader;
    struct ttc_frame again;

    REQUIRE(!cannelloni_open(&reader, packed, cannelloni_pack(frame, sequence, packed)));
    REQUIRE(reader.sequence == sequence);
    REQUIRE(cannelloni_next(&reader, &again) && frames_are_equal(frame, &again));
    REQUIRE(!cannelloni_next(&reader, &again));
}

/* The same bytes as sequence numbers: no more datagrams come late than were missed. */
static void check_sequence(const uint8_t *numbers, size_t count)
{
    struct cannelloni_sequence sequence = {0};
    size_t missed = 0;

    for (size_t i = 0; i < count; i++) {
        bool is_next = i == 0 || numbers[i] == sequence.expected;
        struct cannelloni_step step = cannelloni_follow(&sequence, numbers[i]);
        REQUIRE(!is_next || (step.skipped == 0 && !step.late));
        REQUIRE(!step.late || (step.skipped == 0 && missed > 0));
        missed = missed + step.skipped - step.late;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct cannelloni_reader reader;
    const char *flaw = cannelloni_open(&reader, data, size);
    int count = 0;

    for (struct ttc_frame frame; cannelloni_next(&reader, &frame); count++) {
        require_presentable(&frame);
        check_round_trip(&frame, reader.sequence);
        if (frame.error) {
            char text[ERROR_FRAME_TEXT_SIZE];
            struct error_report report = error_frame_read(&frame);
            REQUIRE(!report.has_state || controller_state_name(report.state));
            error_frame_describe(&frame, text);
        }
    }
    REQUIRE(count == (flaw ? 0 : data[3] << 8 | data[4]));
    check_sequence(data, size < 64 ? size : 64);
    return 0;
}
