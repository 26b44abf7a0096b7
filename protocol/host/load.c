#include "protocol/host/load.h"

/* Acknowledgement and its delimiter, end of frame, intermission. */
enum {
    TRAILER_BITS = 2 + 7 + 3
};

/* The bits of a frame before stuffing, the last one lowest. */
struct bits {
    uint64_t value;
    int width;
};

struct bit_stream {
    uint32_t count;  /* with stuff bits */
    uint64_t recent; /* the last four bits sent */
};

/* Takes up to 56 bits, and jumps from one run of five equal bits to the next. */
static void send_bits(struct bit_stream *stream, struct bits bits)
{
    stream->count += (uint32_t)bits.width;
    for (;;) {
        uint64_t unsent = (UINT64_C(1) << bits.width) - 1;
        uint64_t line = stream->recent << bits.width | (bits.value & unsent);
        uint64_t same = ~(line ^ line >> 1);
        uint64_t fifths = same & same >> 1 & same >> 2 & same >> 3 & unsent;
        if (!fifths) {
            stream->recent = line & 0xF;
            return;
        }
        bits.width = 63 - __builtin_clzll(fifths);
        stream->recent = line >> bits.width & 1 ? 0xE : 0x1; /* ends in the stuff bit */
        stream->count++;
    }
}

/* CRC-15 (polynomial 0x4599), a byte at a time. Leading zeros do not change it. */
static uint32_t add_to_crc(uint32_t crc, struct bits bits)
{
    static const uint16_t of_low[] = {0x0000, 0x4599, 0x4EAB, 0x0B32, 0x58CF, 0x1D56,
                                      0x1664, 0x53FD, 0x7407, 0x319E, 0x3AAC, 0x7F35,
                                      0x2CC8, 0x6951, 0x6263, 0x27FA};
    static const uint16_t of_high[] = {0x0000, 0x2D97, 0x5B2E, 0x76B9, 0x73C5, 0x5E52,
                                       0x28EB, 0x057C, 0x2213, 0x0F84, 0x793D, 0x54AA,
                                       0x51D6, 0x7C41, 0x0AF8, 0x276F};

    for (int shift = (bits.width - 1) / 8 * 8; shift >= 0; shift -= 8) {
        uint8_t byte = (uint8_t)(crc >> 7 ^ bits.value >> shift);
        crc = (crc << 8 & 0x7FFF) ^ of_high[byte >> 4] ^ of_low[byte & 0xF];
    }
    return crc;
}

static struct bits append(struct bits bits, uint32_t value, int width)
{
    return (struct bits){bits.value << width | (value & ((1U << width) - 1)), bits.width + width};
}

static uint32_t length_code(uint8_t length)
{
    if (length <= 24) {
        return length <= 8 ? length : 6 + length / 4U;
    }
    return 11 + length / 16U;
}

static struct bits arbitration_of(const struct ttc_frame *frame)
{
    struct bits bits = {0, 1}; /* start of frame */

    if (frame->extended) {
        bits = append(append(bits, frame->id >> 18, 11), 3, 2); /* with SRR and IDE */
    }
    bits = append(append(bits, frame->id, frame->extended ? 18 : 11), frame->remote, 1);
    return frame->fd ? append(bits, 4U | frame->bit_rate_switch,
                              frame->extended ? 3 : 4) /* FDF, res, BRS */
                     : append(bits, 0, 2);
}

uint32_t ttc_frame_duration_ns(const struct ttc_frame *frame, struct ttc_bitrates rates)
{
    struct bit_stream stream = {.recent = 0xF}; /* the idle bus is recessive */
    struct bits arbitration = arbitration_of(frame);
    struct bits length = {length_code(frame->length), frame->fd ? 5 : 4}; /* FD has ESI first */
    uint32_t crc = add_to_crc(0, append(arbitration, (uint32_t)length.value, length.width));

    send_bits(&stream, arbitration);
    uint32_t arbitration_bits = stream.count;
    send_bits(&stream, length);
    for (size_t at = 0; !frame->remote && at < frame->length;) {
        struct bits data = {0, 0};
        while (at < frame->length && data.width < 32) {
            data = append(data, frame->data[at++], 8);
        }
        crc = add_to_crc(crc, data);
        send_bits(&stream, data);
    }
    if (frame->fd) {
        /* The stuff count and the CRC, with their fixed stuff bits. */
        stream.count += frame->length <= 16 ? 4 + 17 + 6 : 4 + 21 + 7;
    } else {
        send_bits(&stream, (struct bits){crc, 15});
    }
    uint64_t data_bits = stream.count + 1 - arbitration_bits; /* with the CRC's delimiter */
    uint32_t data_rate = frame->bit_rate_switch && rates.data > 0 ? rates.data : rates.nominal;
    return (uint32_t)((arbitration_bits + TRAILER_BITS) * UINT64_C(1000000000) / rates.nominal +
                      data_bits * UINT64_C(1000000000) / data_rate);
}

static enum ttc_load_level level_of(double share)
{
    return share > 0.7 ? TTC_LOAD_AT_RISK : share > 0.6 ? TTC_LOAD_HIGH : TTC_LOAD_SAFE;
}

void ttc_load_sample(struct ttc_load *load, uint64_t now_us)
{
    if (now_us <= load->window_start_us) {
        return;
    }
    double share = (double)load->busy_ns / 1000 / (double)(now_us - load->window_start_us);
    load->share = share < 1 ? share : 1;
    load->busy_ns = 0;
    load->window_start_us = now_us;

    if (level_of(share) > load->level) {
        load->level = level_of(share);
    } else if (level_of(share + 0.05) < load->level) {
        load->level = level_of(share + 0.05);
    }
}
