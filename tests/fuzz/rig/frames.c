#include "tests/fuzz/rig/frames.h"

#include <string.h>

#include "bridges/common/frame_json.h"
#include "protocol/wire/address_map.h"
#include "tests/fuzz/rig/json_grammar.h"

bool frames_are_equal(const struct ttc_frame *first, const struct ttc_frame *second)
{
    return first->id == second->id && first->extended == second->extended &&
           first->remote == second->remote && first->error == second->error &&
           first->fd == second->fd && first->bit_rate_switch == second->bit_rate_switch &&
           first->length == second->length &&
           (first->remote || memcmp(first->data, second->data, first->length) == 0);
}

void require_presentable(const struct ttc_frame *frame)
{
    struct json_writer json = {0};

    REQUIRE(frame->id < (frame->extended || frame->error ? 1U << 29 : 1U << 11));
    REQUIRE(frame->length <= (frame->fd ? TTC_FD_MAX_LENGTH : TTC_CLASSIC_MAX_LENGTH));
    REQUIRE(frame->fd || !frame->bit_rate_switch);
    json_begin_object(&json, NULL);
    frame_write_members(frame, TTC_ROOT_A002, TTC_LITTLE_ENDIAN, &json);
    json_end_object(&json);
    require_json(&json);
}

uint16_t take_address(struct input *input)
{
    static const uint16_t places[] = {0x7100, 0x7102, 0x7108, 0x7600, 0x8100, 0x8108, 0x1400,
                                      0x14FF, 0x2000, 0x0A02, 0x0A03, 0x0010, 0x6FFC, 0x7FFC,
                                      0xF008, 0xF009, 0xF020, 0xF100, 0xF118, 0xFBF0, 0xFFFC};
    uint8_t choice = take_byte(input);
    return choice < 0xE0 ? places[choice % COUNT_OF(places)] : take_u16(input);
}

uint8_t take_device(struct input *input)
{
    static const uint8_t devices[] = {0x35, 0x36, 0x35, 0x00, 0x60, 0x01, 0x02, 0x06};
    uint8_t choice = take_byte(input);
    return choice < 0xE0 ? devices[choice % COUNT_OF(devices)] : take_byte(input) & 0x7F;
}

struct ttc_header take_header(struct input *input)
{
    static const uint8_t jobs[] = {TTC_UPLOAD,      TTC_READ,
                                   TTC_WRITE,       TTC_ERROR,
                                   TTC_ASK_HOST,    TTC_UNCONFIRMED_WRITE,
                                   TTC_WRITE_REPLY, TTC_CONFIRMED_UPLOAD};
    uint8_t choice = take_byte(input);
    struct ttc_header header = {.urgent = choice & 0x20, .address = take_address(input)};

    header.device = take_device(input);
    header.function = choice < 0xC0 ? ttc_function_at(jobs[choice % COUNT_OF(jobs)], header.address)
                                    : choice % TTC_FUNCTION_COUNT;
    return header;
}

struct ttc_frame take_frame(struct input *input, enum ttc_root_protocol root)
{
    static const uint8_t lengths[] = {1, 2, 1, 2, 4, 8, 8, 3, 0, 12, 16, 64, 13};
    struct ttc_frame frame = {.id = ttc_identifier_pack(take_header(input), root)};
    uint8_t oddity = take_byte(input);

    frame.length = lengths[oddity % COUNT_OF(lengths)];
    frame.fd = frame.length > TTC_CLASSIC_MAX_LENGTH || oddity >= 0xF8;
    frame.extended = oddity != 0xF0;
    frame.remote = oddity == 0xF1;
    frame.error = oddity == 0xEF;
    frame.id &= frame.extended ? UINT32_MAX : 0x7FF;
    /* A long frame repeats its first bytes, so that it does not use the input up. */
    for (size_t i = 0; i < frame.length; i++) {
        frame.data[i] = i < 8 ? take_byte(input) : frame.data[i - 8];
    }
    return frame;
}

uint8_t byte_of_register(uint8_t device, size_t address)
{
    return (uint8_t)((size_t)device * 31 + (address >> 8) * 7 + address);
}

struct ttc_frame reply_to(const struct ttc_message *request, uint8_t device,
                          enum ttc_root_protocol root)
{
    struct ttc_message reply = *request;
    uint8_t bytes[TTC_FD_MAX_LENGTH];

    reply.header.device = device;
    reply.header.function = ttc_function_reply(request->header.function);
    if (ttc_function_payload(request->header.function) == TTC_PAYLOAD_COUNT) {
        reply.length = request->data[0];
        reply.data = bytes;
        REQUIRE(ttc_length_is_legal(reply.length, true));
        for (size_t i = 0; i < reply.length; i++) {
            bytes[i] = byte_of_register(device, request->header.address + i);
        }
    }
    return ttc_message_encode(&reply, root);
}

struct ttc_frame refusal_of(const struct ttc_message *request, uint8_t device,
                            enum ttc_root_protocol root)
{
    const uint8_t bytes[] = {request->header.function, TTC_ERROR_NOT_ACCEPTED};
    struct ttc_message refusal = {request->header, sizeof bytes, bytes};

    refusal.header.device = device;
    refusal.header.function = ttc_function_at(TTC_ERROR, request->header.address);
    return ttc_message_encode(&refusal, root);
}
