#include "bridges/sparkplug/primary_host.h"

#include "bridges/common/json_reader.h"

enum {
    MAX_STATE_SIZE = 4096
};

bool primary_host_hear(struct primary_host *host, const char *payload, size_t length,
                       struct reason *why)
{
    cJSON *state = length <= MAX_STATE_SIZE ? json_parse(payload, length, why) : NULL;
    const cJSON *online = cJSON_GetObjectItemCaseSensitive(state, "online");
    const cJSON *timestamp = cJSON_GetObjectItemCaseSensitive(state, "timestamp");
    bool counts = false;

    if (!cJSON_IsBool(online) || !cJSON_IsNumber(timestamp)) {
        reason_set(why, "it is not {\"online\": true or false, \"timestamp\": a number}; set the "
                        "host to Sparkplug 3.0");
    } else if (timestamp->valuedouble < host->timestamp) {
        reason_set(why,
                   "its timestamp %.15g is older than %.15g; if the host's clock was set back, "
                   "restart the gateway",
                   timestamp->valuedouble, host->timestamp);
    } else {
        *host = (struct primary_host){cJSON_IsTrue(online), timestamp->valuedouble};
        counts = true;
    }
    cJSON_Delete(state);
    return counts;
}
