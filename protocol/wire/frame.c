#include "protocol/wire/frame.h"

static const char hex_digits[] = "0123456789ABCDEF";

bool ttc_length_is_legal(size_t length, bool fd)
{
    return ttc_next_chunk(length, fd) == length;
}

size_t ttc_next_chunk(size_t remaining, bool fd)
{
    static const uint8_t fd_lengths[] = {64, 48, 32, 24, 20, 16, 12};

    if (remaining <= TTC_CLASSIC_MAX_LENGTH) {
        return remaining;
    }
    for (size_t i = 0; fd && i < sizeof fd_lengths; i++) {
        if (remaining >= fd_lengths[i]) {
            return fd_lengths[i];
        }
    }
    return TTC_CLASSIC_MAX_LENGTH;
}

char *ttc_format_hex(char *text, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        *text++ = hex_digits[bytes[i] >> 4];
        *text++ = hex_digits[bytes[i] & 0xF];
    }
    return text;
}

size_t ttc_frame_format(const struct ttc_frame *frame, char text[TTC_FRAME_TEXT_SIZE])
{
    const uint32_t error_flag = 0x20000000;
    uint32_t id = frame->error ? frame->id | error_flag : frame->id;
    char *end = text;

    for (int shift = frame->extended || frame->error ? 28 : 8; shift >= 0; shift -= 4) {
        *end++ = hex_digits[(id >> shift) & 0xF];
    }
    *end++ = '#';
    if (frame->remote) {
        *end++ = 'R';
        if (frame->length > 0) {
            *end++ = hex_digits[frame->length & 0xF];
        }
    } else {
        if (frame->fd) {
            *end++ = '#';
            *end++ = frame->bit_rate_switch ? '1' : '0';
        }
        end = ttc_format_hex(end, frame->data, frame->length);
    }
    *end = '\0';
    return (size_t)(end - text);
}
