/* Routes that show state, exactly as its topics do. */
#include "bridges/common/topics.h"
#include "bridges/rest/api.h"
#include "protocol/wire/address_map.h"

static void reply_state(const struct call *call, enum state_kind kind, uint32_t index,
                        const char *if_absent)
{
    struct state_key key = {call->bus, kind, index};
    struct json_writer *json = &call->rest->json;

    if (if_absent && !state_exists(key)) {
        reply_refusal(call->request, PROBLEM_NOT_FOUND, "%s: %s", bus_name(call->bus), if_absent);
        return;
    }
    json_reset(json);
    state_write(call->rest->plant, key, json);
    reply_json(call->request, MHD_HTTP_OK, json->text, json->length);
}

static void reply_list(const struct call *call, const char *name, enum state_kind kind,
                       uint32_t index_count)
{
    struct json_writer *json = call_begin_object(call);
    json_begin_array(json, name);
    for (struct state_key key = {call->bus, kind, 0}; key.index < index_count; key.index++) {
        if (state_exists(key)) {
            state_write(call->rest->plant, key, json);
        }
    }
    json_end_array(json);
    call_reply_object(call, MHD_HTTP_OK);
}

void serve_status(const struct call *call)
{
    reply_state(call, STATE_GATEWAY, 0, NULL);
}

void serve_bus_list(const struct call *call)
{
    const struct plant *plant = call->rest->plant;
    struct json_writer *json = call_begin_object(call);
    json_begin_array(json, "buses");
    for (size_t i = 0; i < plant_bus_count(plant); i++) {
        state_write(plant, (struct state_key){plant_bus_at(plant, i), STATE_BUS, 0}, json);
    }
    json_end_array(json);
    call_reply_object(call, MHD_HTTP_OK);
}

void serve_bus(const struct call *call)
{
    reply_state(call, STATE_BUS, 0, NULL);
}

void serve_heartbeat(const struct call *call)
{
    reply_state(call, STATE_HEARTBEAT, 0, "no system heartbeat has been heard yet");
}

void serve_layer_list(const struct call *call)
{
    reply_list(call, "layers", STATE_LAYER, TTC_SYSTEM_LAYER_COUNT);
}

static bool parse_layer(const struct route_match *match, uint32_t *index, struct reason *why)
{
    uint32_t segment = 0;
    uint32_t layer = 0;

    if (!notation_parse_hex(route_field(match, "segment"), "segment", UINT16_MAX, &segment, why) ||
        !notation_parse_count(route_field(match, "layer"), "layer", 1, TTC_LAYERS_PER_SEGMENT,
                              &layer, why)) {
        return false;
    }
    *index = segment / TTC_LAYER_SIZE + layer - 1;
    return (segment % TTC_SEGMENT_SIZE == 0 && segment < TTC_DEVICE_SPACE_START) ||
           reason_set(why, "0x%04X is no system segment; they are 0x0000, 0x1000, ... 0x6000",
                      segment);
}

void serve_layer(const struct call *call)
{
    struct problem problem = {.code = PROBLEM_BAD_REQUEST};
    uint32_t index = 0;

    if (parse_layer(call->match, &index, &problem.detail)) {
        reply_state(call, STATE_LAYER, index, "nothing has been seen in this layer yet");
    } else {
        reply_problem(call->request, &problem);
    }
}

void serve_device_list(const struct call *call)
{
    reply_list(call, "devices", STATE_DEVICE, TTC_DEVICE_COUNT);
}

void serve_device(const struct call *call)
{
    struct problem problem = {.code = PROBLEM_BAD_REQUEST};
    uint8_t device = 0;

    if (notation_parse_device(route_field(call->match, "device"), &device, &problem.detail)) {
        reply_state(call, STATE_DEVICE, device,
                    "this device has not been heard; a scan finds devices that are quiet");
    } else {
        reply_problem(call->request, &problem);
    }
}
