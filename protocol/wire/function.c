#include "protocol/wire/function.h"

#include <stddef.h>

#include "protocol/wire/address_map.h"

/* Each configuration code is that of the process variables plus five. */
enum {
    CONFIGURATION_OFFSET = TTC_CONFIG_READ - TTC_READ
};

static const char *const names[TTC_FUNCTION_COUNT] = {
    [TTC_READ] = "read",
    [TTC_UPLOAD] = "upload",
    [TTC_WRITE] = "confirmed write",
    [TTC_WRITE_REPLY] = "write confirmation",
    [TTC_UNCONFIRMED_WRITE] = "unconfirmed write",
    [TTC_CONFIRMED_UPLOAD] = "confirmed upload",
    [TTC_UPLOAD_REPLY] = "upload confirmation",
    [TTC_ASK_HOST] = "request to the host",
    [TTC_ERROR] = "error",
    [TTC_CONFIG_READ] = "configuration read",
    [TTC_CONFIG_UPLOAD] = "configuration upload",
    [TTC_CONFIG_WRITE] = "confirmed configuration write",
    [TTC_CONFIG_WRITE_REPLY] = "configuration write confirmation",
    [TTC_CONFIG_UNCONFIRMED_WRITE] = "unconfirmed configuration write",
    [TTC_CONFIG_CONFIRMED_UPLOAD] = "confirmed configuration upload",
    [TTC_CONFIG_UPLOAD_REPLY] = "configuration upload confirmation",
    [TTC_CONFIG_ASK_HOST] = "configuration request to the host",
    [TTC_CONFIG_ERROR] = "configuration error",
};

const char *ttc_function_name(uint8_t function)
{
    return function < TTC_FUNCTION_COUNT ? names[function] : NULL;
}

uint8_t ttc_function_job(uint8_t function)
{
    bool configuration = ttc_function_name(function) && (function & 0x0F) >= 0x0B;
    return configuration ? (uint8_t)(function - CONFIGURATION_OFFSET) : function;
}

uint8_t ttc_function_at(uint8_t job, uint16_t address)
{
    return address >= TTC_CONFIGURATION_SPACE_START ? (uint8_t)(job + CONFIGURATION_OFFSET) : job;
}

enum ttc_payload ttc_function_payload(uint8_t function)
{
    switch (ttc_function_job(function)) {
    case TTC_READ:
    case TTC_ASK_HOST:
        return TTC_PAYLOAD_COUNT;
    case TTC_ERROR:
        return TTC_PAYLOAD_ERROR;
    default:
        return ttc_function_name(function) ? TTC_PAYLOAD_REGISTERS : TTC_PAYLOAD_UNKNOWN;
    }
}

bool ttc_function_expects_reply(uint8_t function)
{
    return function < 0x10;
}

uint8_t ttc_function_reply(uint8_t function)
{
    return function | 0x10;
}

bool ttc_function_is_from_device(uint8_t function)
{
    uint8_t job = ttc_function_job(function);
    return job == TTC_UPLOAD || job == TTC_WRITE_REPLY || job == TTC_CONFIRMED_UPLOAD ||
           job == TTC_ASK_HOST;
}

bool ttc_function_is_to_device(uint8_t function)
{
    uint8_t job = ttc_function_job(function);
    return job == TTC_READ || job == TTC_WRITE || job == TTC_UNCONFIRMED_WRITE ||
           job == TTC_UPLOAD_REPLY;
}

const char *ttc_error_meaning(uint8_t number)
{
    switch (number) {
    case TTC_ERROR_NO_SUCH_REGISTER:
        return "cannot handle that register";
    case TTC_ERROR_NOT_ACCEPTED:
        return "not accepted";
    case TTC_ERROR_SAFE_STATE:
        return "protected by the safe state";
    case TTC_ERROR_OUT_OF_RANGE:
        return "out of range";
    default:
        return NULL;
    }
}
