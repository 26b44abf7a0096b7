/* The cells that say where a tag lies, and the protocol's rules for them. */
#include <string.h>

#include "config/tag_row.h"
#include "protocol/wire/address_map.h"
#include "protocol/wire/frame.h"
#include "protocol/wire/heartbeat.h"

#define DIGITS "0123456789"
#define AS_TEXT "format the column as text, and write the address as in 0x1E00"

static bool read_type(const struct tag_row *row, struct ttc_tag *tag)
{
    struct ttc_type type;
    struct reason why;

    if (*row->cells[COLUMN_TYPE] == '\0') {
        return tag_row_error(row, "the type is empty; write one, such as bool, u16 or f32");
    }
    if (!notation_parse_type(row->cells[COLUMN_TYPE], &type, &why)) {
        return tag_row_error(row, "%s", why.text);
    }
    if (type.size > TTC_TAG_MAX_SIZE) {
        return tag_row_error(row, "a tag holds at most %d bytes, not %u; split it",
                             TTC_TAG_MAX_SIZE, (unsigned)type.size);
    }
    tag->type = type;
    return true;
}

/* 1E00 becomes 1.00E+00, 1DEC becomes 1-Dec, and 1400.3 becomes 1,400.30. */
static const char *spreadsheet_damage(const char *text)
{
    const char *mark = strpbrk(text, ".,");

    if (strpbrk(text, "xX")) {
        return NULL;
    }
    if (strcasestr(text, "E+") || (mark && strcasestr(text, "E-"))) {
        return "a number";
    }
    if (strpbrk(text, DIGITS) && (strpbrk(text + 1, "/-:") || strstr(text, "月") ||
                                  (mark && *mark == '.' && strchr(mark + 1, '.')))) {
        return "a date";
    }
    return mark && text[strspn(text, DIGITS ".,")] == '\0' && strlen(mark) > 2 ? "a number" : NULL;
}

static bool read_bit(const struct tag_row *row, const char *text, struct ttc_tag *tag)
{
    uint32_t bit;
    struct reason why;

    if (!notation_parse_count(text, "the bit", 0, 7, &bit, &why)) {
        return tag_row_error(row, "%s, since each address holds one byte", why.text);
    }
    if (tag->bit != TTC_TAG_WHOLE_BYTE && tag->bit != (int)bit) {
        return tag_row_error(row, "the address and the column bit name different bits; keep one");
    }
    tag->bit = (int8_t)bit;
    return true;
}

static bool read_address(const struct tag_row *row, struct ttc_tag *tag)
{
    char *text = row->cells[COLUMN_ADDRESS];
    struct reason why;

    if (*text == '\0') {
        return tag_row_error(row, "the address is empty; write one, such as 0x1400");
    }
    const char *damage = spreadsheet_damage(text);
    if (damage) {
        return tag_row_error(row,
                             "address \"%.40s\" looks as if a spreadsheet has turned it into "
                             "%s; " AS_TEXT,
                             text, damage);
    }
    char *mark = strpbrk(text, ".,");
    if (mark) {
        *mark = '\0';
    }
    if (!notation_parse_address(text, &tag->address, &why)) {
        /* 1E05 may also be saved as 100000. */
        bool is_number = *text != '\0' && text[strspn(text, DIGITS)] == '\0' && strlen(text) > 4;
        return tag_row_error(row, "%s%s", why.text,
                             is_number ? ". If a spreadsheet made it a number, " AS_TEXT : "");
    }
    if (strlen(text) == 1 && *text >= '1' && *text <= '9') {
        findings_warning(row->findings, row->place, row->line,
                         "address \"%s\" is taken as 0x000%s, but a spreadsheet makes the same of "
                         "%sE00; write it with 0x",
                         text, text, text);
    }
    return (!mark || read_bit(row, mark + 1, tag)) &&
           (*row->cells[COLUMN_BIT] == '\0' || read_bit(row, row->cells[COLUMN_BIT], tag));
}

static bool read_device(const struct tag_row *row, bool address_is_known, struct ttc_tag *tag)
{
    const char *text = row->cells[COLUMN_DEVICE];
    bool in_system_space = ttc_space_of(tag->address) == TTC_SPACE_SYSTEM;
    struct reason why;

    if (*text == '\0') {
        return !address_is_known || in_system_space ||
               tag_row_error(row, "each device has its own 0x%04X; name one in the column device",
                             tag->address);
    }
    if (address_is_known && in_system_space) {
        return tag_row_error(row,
                             "0x%04X is in system space, where the address alone locates a "
                             "value; leave device empty",
                             tag->address);
    }
    if (!notation_parse_device(text, &tag->device, &why)) {
        return tag_row_error(row, "%s", why.text);
    }
    return !ttc_device_is_multicast(tag->device, &row->bus->host.groups) ||
           tag_row_error(row, "device 0x%02X is %s, and a tag has one value; name a single device",
                         tag->device,
                         tag->device == TTC_BROADCAST ? "the broadcast address" : "a group");
}

static bool is_reserved(uint16_t address)
{
    const char *kind = ttc_layer_meaning(address).kind;
    return kind && strcmp(kind, "reserved") == 0;
}

static bool needs_forbidden_base(const struct ttc_tag *tag, bool fd)
{
    for (size_t done = 0; done < tag->type.size;
         done += ttc_next_chunk(tag->type.size - done, fd)) {
        if (ttc_base_is_forbidden((uint16_t)(tag->address + done), false)) {
            return true;
        }
    }
    return false;
}

static bool check_range(const struct tag_row *row, const struct ttc_tag *tag)
{
    const struct ttc_host_settings *host = &row->bus->host;
    unsigned first = tag->address;
    unsigned last = first + tag->type.size - 1U;

    if (!ttc_range_fits_space(tag->address, tag->type.size)) {
        return tag_row_error(row,
                             "%u bytes at 0x%04X run past the end of %s space, 0x%04X; move "
                             "the tag, or shorten it",
                             (unsigned)tag->type.size, first,
                             ttc_space_name(ttc_space_of(tag->address)),
                             ttc_space_last(tag->address));
    }
    if (ttc_range_touches_heartbeat(tag->address, tag->type.size, host->root_protocol)) {
        unsigned heartbeat = ttc_heartbeat_address(host->root_protocol);
        return tag_row_error(row,
                             "0x%04X-0x%04X is the system heartbeat, which nobody may read or "
                             "write; remove the tag, and use the topic heartbeat",
                             heartbeat, heartbeat + TTC_HEARTBEAT_LENGTH - 1);
    }
    if (is_reserved(tag->address) || is_reserved((uint16_t)last)) {
        return tag_row_error(row, "0x%04X is in a reserved layer; check the address",
                             is_reserved(tag->address) ? first : last);
    }
    return !needs_forbidden_base(tag, host->fd) ||
           tag_row_error(row,
                         "a tag at 0x%04X needs a frame based in 0xFC00-0xFFFF, which the "
                         "protocol forbids; check the address",
                         first);
}

bool tag_row_read_location(struct tag_row *row, struct ttc_tag *tag)
{
    bool addressed = read_address(row, tag);
    bool typed = read_type(row, tag);

    read_device(row, addressed, tag);
    if (!addressed || !typed) {
        return false;
    }
    if (tag->bit != TTC_TAG_WHOLE_BYTE && tag->type.kind != TTC_BOOL) {
        return tag_row_error(row, "only a bool can be one bit; change the type, or drop the bit");
    }
    return check_range(row, tag);
}
