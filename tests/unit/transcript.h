/* Frames in the book's order of fields, as text: "7100 35 19 11223344", after a "!" if urgent. */
#pragma once

#include "tests/unit/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/wire/message.h"

/* Starts as {0}. The frames are separated by ", ". */
struct transcript {
    char text[2000];
};

static inline struct ttc_frame transcript_frame(const char *text)
{
    uint8_t data[TTC_FD_MAX_LENGTH];
    struct ttc_message message = {.header.urgent = *text == '!', .data = data};
    char *next;

    message.header.address = (uint16_t)strtoul(text + message.header.urgent, &next, 16);
    message.header.device = (uint8_t)strtoul(next, &next, 16);
    message.header.function = (uint8_t)strtoul(next, &next, 16);
    for (next += *next == ' '; *next != '\0'; next += 2) {
        data[message.length++] = (uint8_t)strtoul((char[]){next[0], next[1], '\0'}, NULL, 16);
    }
    return ttc_message_encode(&message, TTC_ROOT_A002);
}

static inline void transcript_add(struct transcript *transcript, const struct ttc_frame *frame)
{
    struct ttc_header header = ttc_identifier_unpack(frame->id, TTC_ROOT_A002);
    char data[2 * TTC_FD_MAX_LENGTH + 1] = "";
    size_t used = strlen(transcript->text);

    ttc_format_hex(data, frame->data, frame->length);
    int length = snprintf(transcript->text + used, sizeof transcript->text - used,
                          "%s%s%04X %02X %02X %s", used > 0 ? ", " : "", header.urgent ? "!" : "",
                          header.address, header.device, header.function, data);
    assert_true(used + (size_t)length < sizeof transcript->text);
}

/* Checks all that was added since the last check. A macro, so that a failure names its line. */
#define ASSERT_TRANSCRIPT(transcript, wanted)                                                      \
    (assert_string_equal((transcript)->text, wanted), (transcript)->text[0] = '\0')
