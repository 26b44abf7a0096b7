#include "protocol/host/load.h"

enum {
    CRC15_POLYNOMIAL = 0x4599,
    /* Acknowledgement and its delimiter, end of frame, intermission. */
    TRAILER_BITS = 2 + 7 + 3,
};

struct bit_stream {
    uint32_t count;  /* with stuff bits */
    uint32_t recent; /* the last bits sent, the newest lowest */
    uint32_t crc;
};

static void put_bits(struct bit_stream *stream, uint32_t value, int width)
{
    while (width-- > 0) {
        uint32_t bit = value >> width & 1;
        stream->crc = (stream->crc << 1 ^ ((stream->crc >> 14 ^ bit) & 1) * CRC15_POLYNOMIAL);
        stream->recent = stream->recent << 1 | bit;
        stream->count++;
        if (((stream->recent + 1) & 0x1E) == 0) { /* five equal bits */
            stream->recent = stream->recent << 1 | !bit;
            stream->count++;
        }
    }
}

static uint32_t length_code(uint8_t length)
{
    if (length <= 24) {
        return length <= 8 ? length : 6 + length / 4U;
    }
    return 11 + length / 16U;
}

static void put_arbitration(struct bit_stream *stream, const struct ttc_frame *frame)
{
    put_bits(stream, 0, 1); /* start of frame */
    if (frame->extended) {
        put_bits(stream, frame->id >> 18, 11);
        put_bits(stream, 3, 2); /* SRR, IDE */
    }
    put_bits(stream, frame->id, frame->extended ? 18 : 11);
    put_bits(stream, frame->remote, 1);
    if (frame->fd) {
        put_bits(stream, 4U | frame->bit_rate_switch, frame->extended ? 3 : 4); /* FDF, res, BRS */
    } else {
        put_bits(stream, 0, 2);
    }
}

uint32_t ttc_frame_duration_ns(const struct ttc_frame *frame, struct ttc_bitrates rates)
{
    struct bit_stream stream = {.recent = 1}; /* the idle bus is recessive */

    put_arbitration(&stream, frame);
    uint32_t arbitration_bits = stream.count;
    put_bits(&stream, length_code(frame->length), frame->fd ? 5 : 4); /* FD has ESI first */
    for (size_t i = 0; !frame->remote && i < frame->length; i++) {
        put_bits(&stream, frame->data[i], 8);
    }
    if (frame->fd) {
        /* The stuff count and the CRC, with their fixed stuff bits. */
        stream.count += frame->length <= 16 ? 4 + 17 + 6 : 4 + 21 + 7;
    } else {
        put_bits(&stream, stream.crc, 15);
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
