#include "gateway/tags/survey.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "bridges/common/memory.h"
#include "protocol/wire/heartbeat.h"
#include "protocol/wire/message.h"

#define SMALLEST_MEASUREMENT 1e-4
#define LARGEST_MEASUREMENT 1e7

static struct register_traits *traits_at(struct survey *survey, uint8_t device, size_t address)
{
    struct register_traits **layer = &survey->layers[device][address / TTC_LAYER_SIZE];

    if (!*layer) {
        *layer = must_allocate(TTC_LAYER_SIZE, sizeof **layer);
    }
    return &(*layer)[address % TTC_LAYER_SIZE];
}

static void observe(struct register_traits *traits, const uint8_t *bytes, size_t available,
                    enum ttc_byte_order order)
{
    traits->seen = true;
    traits->last_value = *bytes;
    traits->letter |= isalnum(*bytes) != 0;
    traits->not_text |= *bytes != 0 && !isprint(*bytes);
    if (available >= 2) {
        uint64_t word = ttc_load_unsigned(bytes, 2, order);
        traits->word_high |= word >= 0xC000;
        traits->word_middle |= word >= 0x4000 && word < 0xC000;
    }
    if (available >= 4) {
        double size = fabs(ttc_number_load((struct ttc_type){TTC_FLOAT, 4}, order, bytes).f);
        traits->float_like |= size >= SMALLEST_MEASUREMENT && size <= LARGEST_MEASUREMENT;
        /* A measurement may pass close to 0, but a small integer reads as far smaller still. */
        traits->not_float |= size != 0 && !(size >= 1e-20 && size <= LARGEST_MEASUREMENT);
    }
}

void survey_add_bytes(struct survey *survey, uint8_t device, uint16_t address, const uint8_t *bytes,
                      size_t length)
{
    for (size_t i = 0; i < length; i++) {
        observe(traits_at(survey, device, address + i), bytes + i, length - i,
                survey->host.byte_order);
    }
    traits_at(survey, device, address)->starts_value = true;
    if (address + length <= ttc_space_last(address)) {
        traits_at(survey, device, address + length)->starts_value = true;
    }
}

/* Only the device's own word proves that it has a register: a request may be refused. */
static bool shows_registers(const struct ttc_host_settings *host, struct ttc_header header)
{
    if (ttc_space_of(header.address) == TTC_SPACE_SYSTEM) {
        return host->mirror_functions >> header.function & 1;
    }
    return ttc_function_payload(header.function) == TTC_PAYLOAD_REGISTERS &&
           ttc_function_is_from_device(header.function) &&
           !ttc_device_is_multicast(header.device, &host->groups);
}

static bool fits_only_other_order(const uint8_t *bytes, enum ttc_byte_order order)
{
    enum ttc_byte_order other = order == TTC_LITTLE_ENDIAN ? TTC_BIG_ENDIAN : TTC_LITTLE_ENDIAN;
    struct ttc_heartbeat heartbeat;

    return !ttc_heartbeat_decode(bytes, order, &heartbeat) &&
           ttc_heartbeat_decode(bytes, other, &heartbeat);
}

void survey_add_frame(struct survey *survey, const struct ttc_frame *frame)
{
    struct ttc_message message;
    enum ttc_frame_kind kind = ttc_message_decode(frame, survey->host.root_protocol, &message);

    survey->frame_count++;
    if (kind == TTC_FRAME_HEARTBEAT) {
        survey->heartbeats_in_other_order +=
            fits_only_other_order(message.data, survey->host.byte_order);
    } else if (kind == TTC_FRAME_MESSAGE && shows_registers(&survey->host, message.header)) {
        bool is_shared = ttc_space_of(message.header.address) == TTC_SPACE_SYSTEM;
        survey_add_bytes(survey, is_shared ? 0 : message.header.device, message.header.address,
                         message.data, message.length);
    }
}

const struct register_traits *survey_layer(const struct survey *survey, uint8_t device,
                                           uint16_t base)
{
    return survey->layers[device][base / TTC_LAYER_SIZE];
}

void survey_free(struct survey *survey)
{
    for (size_t device = 0; device < TTC_DEVICE_COUNT; device++) {
        for (size_t i = 0; i < sizeof *survey->layers / sizeof(struct register_traits *); i++) {
            free(survey->layers[device][i]);
        }
    }
    free(survey);
}
