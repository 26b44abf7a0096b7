/* The four fields of a 29-bit identifier, in both layouts (§18.2.1). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum ttc_root_protocol {
    TTC_ROOT_A002, /* TC0000A002: one layout for process variables, one for configuration */
    TTC_ROOT_A000, /* TC0000A000: the configuration layout at every address */
};

struct ttc_header {
    bool urgent;      /* priority 0 */
    uint16_t address; /* of the first data byte */
    uint8_t device;   /* 7 bits */
    uint8_t function; /* 5 bits */
};

uint32_t ttc_identifier_pack(struct ttc_header header, enum ttc_root_protocol root);
struct ttc_header ttc_identifier_unpack(uint32_t id, enum ttc_root_protocol root);

/* The first seven bits may not all be 1 (§18.2.1(6)), which rules out 0xFC00-0xFFFF as the base
 * of a frame that is not urgent. */
bool ttc_base_is_forbidden(uint16_t address, bool urgent);
