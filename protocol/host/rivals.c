#include "protocol/host/rivals.h"

#include <string.h>

bool ttc_message_answers(const struct ttc_message *answer, struct ttc_header request, size_t length)
{
    if (answer->header.address != request.address) {
        return false;
    }
    if (ttc_function_payload(answer->header.function) == TTC_PAYLOAD_ERROR) {
        return answer->data[0] == request.function && answer->header.urgent == request.urgent;
    }
    return ttc_function_expects_reply(request.function) && answer->length == length &&
           answer->header.function == ttc_function_reply(request.function);
}

void ttc_rivals_add(struct ttc_rivals *rivals, const struct ttc_message *request, uint64_t turn,
                    uint64_t until_us)
{
    struct ttc_rival *rival = &rivals->ring[rivals->oldest];
    bool is_read = ttc_function_payload(request->header.function) == TTC_PAYLOAD_COUNT;

    *rival = (struct ttc_rival){
        .until_us = until_us,
        .turn = turn,
        .header = request->header,
        .length = is_read ? request->data[0] : request->length,
    };
    memcpy(rival->data, request->data, request->length);
    rivals->oldest = (rivals->oldest + 1) % TTC_MAX_RIVALS;
    rivals->until_us = until_us;
}

struct ttc_rival *ttc_rivals_find(struct ttc_rivals *rivals, const struct ttc_message *answer,
                                  const struct ttc_host_settings *settings, uint64_t now_us)
{
    uint8_t device = answer->header.device;

    for (size_t i = 0; now_us < rivals->until_us && i < TTC_MAX_RIVALS; i++) {
        struct ttc_rival *rival = &rivals->ring[(rivals->oldest + i) % TTC_MAX_RIVALS];
        if (now_us >= rival->until_us ||
            !ttc_message_answers(answer, rival->header, rival->length)) {
            continue;
        }
        bool addressed = rival->header.device == device ||
                         ttc_device_is_multicast(rival->header.device, &settings->groups);
        bool refused_before = ttc_function_payload(answer->header.function) == TTC_PAYLOAD_ERROR &&
                              ttc_device_set_has(&rival->maybe_refused, device);
        if (addressed && !refused_before && !ttc_device_set_has(&rival->answered, device)) {
            return rival;
        }
    }
    return NULL;
}
