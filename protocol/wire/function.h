/* Function codes and error numbers (chapter 4). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    TTC_FUNCTION_COUNT = 32
};

/* The codes for process variables, and for configuration. */
enum ttc_function {
    TTC_READ = 0x09,
    TTC_UPLOAD = 0x19, /* an event, or the reply to a read: the frame is the same (§4.5.5) */
    TTC_WRITE = 0x08,
    TTC_WRITE_REPLY = 0x18,
    TTC_UNCONFIRMED_WRITE = 0x17, /* also the host's reply to TTC_ASK_HOST */
    TTC_CONFIRMED_UPLOAD = 0x06,
    TTC_UPLOAD_REPLY = 0x16,
    TTC_ASK_HOST = 0x07,
    TTC_ERROR = 0x1A,

    TTC_CONFIG_READ = 0x0E,
    TTC_CONFIG_UPLOAD = 0x1E,
    TTC_CONFIG_WRITE = 0x0D,
    TTC_CONFIG_WRITE_REPLY = 0x1D,
    TTC_CONFIG_UNCONFIRMED_WRITE = 0x1C,
    TTC_CONFIG_CONFIRMED_UPLOAD = 0x0B,
    TTC_CONFIG_UPLOAD_REPLY = 0x1B,
    TTC_CONFIG_ASK_HOST = 0x0C,
    TTC_CONFIG_ERROR = 0x1F,
};

enum ttc_error_number {
    TTC_ERROR_NO_SUCH_REGISTER = 0x06,
    TTC_ERROR_NOT_ACCEPTED = 0x07,
    TTC_ERROR_SAFE_STATE = 0x0A,
    TTC_ERROR_OUT_OF_RANGE = 0xFF,
};

/* What a frame's data is. */
enum ttc_payload {
    TTC_PAYLOAD_UNKNOWN,
    TTC_PAYLOAD_REGISTERS,
    TTC_PAYLOAD_COUNT, /* one byte: how many registers are asked for */
    TTC_PAYLOAD_ERROR, /* the failed function, then an error number */
};

enum ttc_payload ttc_function_payload(uint8_t function);

/* Such as "confirmed write"; NULL for an unknown code. */
const char *ttc_function_name(uint8_t function);

/* The process-variable code with the same job: 0x0E gives 0x09. Others stay as they are. */
uint8_t ttc_function_job(uint8_t function);

/* The code that does a job at this address: TTC_READ at 0xF008 gives 0x0E. */
uint8_t ttc_function_at(uint8_t job, uint16_t address);

/* A code 0x0n is answered by 0x1n (§4.4.1). */
bool ttc_function_expects_reply(uint8_t function);
uint8_t ttc_function_reply(uint8_t function);

/* True for the codes that only the device named in the frame sends, and those sent only to it. */
bool ttc_function_is_from_device(uint8_t function);
bool ttc_function_is_to_device(uint8_t function);

/* NULL for a number that the book does not explain. */
const char *ttc_error_meaning(uint8_t number);
