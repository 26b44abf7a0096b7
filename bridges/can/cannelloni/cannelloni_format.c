#include "bridges/can/cannelloni/cannelloni_format.h"

#include <string.h>

#include "bridges/can/linux_id.h"

enum {
    VERSION = 2,
    OPCODE_DATA = 0,
    LENGTH_IS_FD = 0x80,
    FRAME_HEADER_SIZE = 5,
    REORDER_WINDOW = 32, /* the bits of `missing` */
    LONGEST_GAP_TO_ZERO = 8,
};

/* The size of the frame at `at`, or 0 if it is cut short or too long for CAN. */
static size_t frame_size(const uint8_t *at, const uint8_t *end)
{
    size_t available = (size_t)(end - at);
    if (available < FRAME_HEADER_SIZE) {
        return 0;
    }
    bool fd = (at[4] & LENGTH_IS_FD) != 0;
    bool remote = (at[0] & (CAN_RTR_FLAG >> 24)) != 0;
    size_t length = at[4] & (LENGTH_IS_FD - 1U);
    size_t size = FRAME_HEADER_SIZE + (fd ? 1U : 0U) + (remote ? 0 : length);
    size_t longest = fd && !remote ? TTC_FD_MAX_LENGTH : TTC_CLASSIC_MAX_LENGTH;
    return length <= longest && size <= available ? size : 0;
}

const char *cannelloni_open(struct cannelloni_reader *reader, const uint8_t *bytes, size_t length)
{
    *reader = (struct cannelloni_reader){0};
    if (length < CANNELLONI_HEADER_SIZE) {
        return "it is shorter than a header";
    }
    if (bytes[0] != VERSION || bytes[1] != OPCODE_DATA) {
        return "it is not a data packet of version 2";
    }
    const uint8_t *end = bytes + length;
    const uint8_t *at = bytes + CANNELLONI_HEADER_SIZE;
    for (unsigned count = (unsigned)bytes[3] << 8 | bytes[4]; count > 0; count--) {
        size_t size = frame_size(at, end);
        if (size == 0) {
            return "a frame in it is cut short, or too long for CAN";
        }
        at += size;
    }
    if (at != end) {
        return "it has bytes after its last frame";
    }
    *reader = (struct cannelloni_reader){bytes + CANNELLONI_HEADER_SIZE, end, bytes[2]};
    return NULL;
}

bool cannelloni_next(struct cannelloni_reader *reader, struct ttc_frame *frame)
{
    const uint8_t *at = reader->next;
    if (at == reader->end) {
        return false;
    }
    *frame = frame_of_linux_id((uint32_t)at[0] << 24 | (uint32_t)at[1] << 16 |
                               (uint32_t)at[2] << 8 | at[3]);
    frame->fd = (at[4] & LENGTH_IS_FD) != 0;
    frame->length = at[4] & (LENGTH_IS_FD - 1);
    at += FRAME_HEADER_SIZE;
    if (frame->fd) {
        frame->bit_rate_switch = (*at++ & CANFD_BRS) != 0;
    }
    if (!frame->remote) {
        memcpy(frame->data, at, frame->length);
        at += frame->length;
    }
    reader->next = at;
    return true;
}

size_t cannelloni_pack(const struct ttc_frame *frame, uint8_t sequence,
                       uint8_t bytes[CANNELLONI_SINGLE_MAX_SIZE])
{
    const uint8_t header[CANNELLONI_HEADER_SIZE] = {VERSION, OPCODE_DATA, sequence, 0, 1};
    uint32_t id = linux_id_of(frame);
    uint8_t *at = mempcpy(bytes, header, sizeof header);

    for (int shift = 24; shift >= 0; shift -= 8) {
        *at++ = (uint8_t)(id >> shift);
    }
    *at++ = frame->fd ? frame->length | LENGTH_IS_FD : frame->length;
    if (frame->fd) {
        *at++ = frame->bit_rate_switch ? CANFD_BRS : 0;
    }
    if (!frame->remote) {
        at = mempcpy(at, frame->data, frame->length);
    }
    return (size_t)(at - bytes);
}

struct cannelloni_step cannelloni_follow(struct cannelloni_sequence *sequence, uint8_t number)
{
    unsigned ahead = (uint8_t)(number - sequence->expected);
    unsigned behind = UINT8_MAX - ahead;

    if (behind < REORDER_WINDOW && (sequence->missing >> behind & 1)) {
        sequence->missing &= ~(UINT32_C(1) << behind);
        return (struct cannelloni_step){.late = true};
    }
    if (!sequence->started || behind < REORDER_WINDOW ||
        (number == 0 && ahead > LONGEST_GAP_TO_ZERO)) {
        sequence->missing = 0;
        ahead = 0;
    }
    for (unsigned i = 0; i < ahead; i++) {
        sequence->missing = sequence->missing << 1 | 1;
    }
    sequence->missing <<= 1;
    sequence->started = true;
    sequence->expected = (uint8_t)(number + 1);
    return (struct cannelloni_step){.skipped = ahead};
}
