#include "protocol/wire/identifier.h"

enum {
    PRIORITY_BIT = 1 << 28,
    CONFIGURATION_BIT = 1 << 27,
    DEVICE_MASK = 0x7F,
    FUNCTION_MASK = 0x1F,
};

uint32_t ttc_identifier_pack(struct ttc_header header, enum ttc_root_protocol root)
{
    uint32_t priority = header.urgent ? 0 : PRIORITY_BIT;
    uint32_t address = header.address;
    uint32_t device = header.device & DEVICE_MASK;
    uint32_t function = header.function & FUNCTION_MASK;

    if (root == TTC_ROOT_A002 && address < 0x8000) {
        return priority | (address & 0xFF) << 19 | device << 12 | function << 7 | address >> 8;
    }
    return priority | address << 12 | device << 5 | function;
}

struct ttc_header ttc_identifier_unpack(uint32_t id, enum ttc_root_protocol root)
{
    struct ttc_header header = {.urgent = !(id & PRIORITY_BIT)};

    if (root == TTC_ROOT_A002 && !(id & CONFIGURATION_BIT)) {
        header.address = (uint16_t)((id & 0x7F) << 8 | (id >> 19 & 0xFF));
        header.device = id >> 12 & DEVICE_MASK;
        header.function = id >> 7 & FUNCTION_MASK;
    } else {
        header.address = (uint16_t)(id >> 12);
        header.device = id >> 5 & DEVICE_MASK;
        header.function = id & FUNCTION_MASK;
    }
    return header;
}

bool ttc_base_is_forbidden(uint16_t address, bool urgent)
{
    return !urgent && address >= 0xFC00;
}
