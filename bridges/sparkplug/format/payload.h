/* Writes a Sparkplug B payload into a buffer, a metric at a time. */
#pragma once

#include "bridges/sparkplug/format/buffer.h"
#include "bridges/sparkplug/format/catalog.h"

enum {
    PAYLOAD_MAX_STAMP_SIZE = 14 /* what payload_add_stamp adds */
};

/* For a birth: name, alias, value and what the tag file says of it. */
void payload_add_definition(struct buffer *payload, const struct metric *metric,
                            const struct sample *sample);

void payload_add_data(struct buffer *payload, uint64_t alias, const struct sample *sample,
                      bool historical);

/* For the will: by name, as the host needs no birth to read it. */
void payload_add_bd_seq(struct buffer *payload, uint8_t bd_seq);

void payload_add_stamp(struct buffer *payload, int64_t unix_ms, uint8_t seq);
