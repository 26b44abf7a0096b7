/* What traffic shows of each register: enough to guess a type, in memory that does not grow with
 * the number of frames. */
#pragma once

#include "protocol/host/settings.h"
#include "protocol/wire/address_map.h"
#include "protocol/wire/frame.h"

/* Of the byte at an address, and of the wider values that would start there. */
struct register_traits {
    uint8_t last_value;
    bool seen : 1;
    bool starts_value : 1; /* a frame began here, or ended just before */
    bool letter : 1;       /* was an ASCII letter or digit */
    bool not_text : 1;     /* was neither printable ASCII nor 0 */
    bool word_high : 1;    /* as 16 bits, was 0xC000 or more */
    bool word_middle : 1;  /* was from 0x4000 to 0xBFFF */
    bool float_like : 1;   /* as an f32, was of a size that measurements have */
    bool not_float : 1;    /* was neither that nor 0 */
};

/* Large: allocate it zeroed, and set `host`. */
struct survey {
    struct ttc_host_settings host;
    size_t frame_count;
    size_t heartbeats_in_other_order; /* valid only in another byte order */
    struct register_traits *layers[TTC_DEVICE_COUNT][(UINT16_MAX + 1) / TTC_LAYER_SIZE];
};

/* Takes the frames that show what registers hold, and passes over the rest. */
void survey_add_frame(struct survey *survey, const struct ttc_frame *frame);

/* Bytes that lie within one space. The device is 0 in system space. */
void survey_add_bytes(struct survey *survey, uint8_t device, uint16_t address, const uint8_t *bytes,
                      size_t length);

/* The TTC_LAYER_SIZE registers from `base`, or NULL if none was seen. */
const struct register_traits *survey_layer(const struct survey *survey, uint8_t device,
                                           uint16_t base);

void survey_free(struct survey *survey);
