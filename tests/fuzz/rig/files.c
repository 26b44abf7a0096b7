#include "tests/fuzz/rig/files.h"

#include <math.h>
#include <string.h>

#include "bridges/common/tag_json.h"
#include "protocol/wire/address_map.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/json_grammar.h"

static bool has_no_control(const char *text)
{
    while ((uint8_t)*text >= ' ' && *text != 0x7F) {
        text++;
    }
    return *text == '\0';
}

void require_verdict(bool accepted, struct findings *findings)
{
    REQUIRE(accepted == (findings->error_count == 0));
    for (size_t i = 0; i < findings->count; i++) {
        const char *text = findings->items[i].text;
        REQUIRE(has_no_control(text) && strstr(text, ": ") > text);
        REQUIRE(is_utf8(text, strlen(text)));
    }
    findings_free(findings);
}

static void require_sound_place(const struct ttc_tag *tag, const struct bus_config *bus)
{
    REQUIRE(tag->type.size >= 1 && tag->type.size <= TTC_TAG_MAX_SIZE);
    REQUIRE(ttc_range_fits_space(tag->address, tag->type.size));
    REQUIRE(tag->device < TTC_DEVICE_COUNT);
    REQUIRE(tag->address < TTC_DEVICE_SPACE_START
                ? tag->device == 0
                : !ttc_device_is_multicast(tag->device, &bus->host.groups));
    REQUIRE(tag->bit == TTC_TAG_WHOLE_BYTE ||
            (tag->type.kind == TTC_BOOL && tag->bit >= 0 && tag->bit < 8));
    REQUIRE(!tag->writable ||
            !ttc_ranges_overlap(tag->address, tag->type.size, TTC_REGISTER_STATE, 1));
}

static void require_sound_meaning(const struct ttc_tag *tag)
{
    static const uint8_t fillings[] = {0x00, 0x7F, 0x80, 0xFF};

    REQUIRE(isfinite(tag->scale) && tag->scale != 0 && isfinite(tag->offset));
    REQUIRE(tag->min <= tag->max && tag->deadband >= 0);
    for (size_t i = 0; i < COUNT_OF(fillings); i++) {
        uint8_t bytes[TTC_TAG_MAX_SIZE];
        struct json_writer json = {0};
        memset(bytes, fillings[i], sizeof bytes);
        json_begin_object(&json, NULL);
        tag_write_value(tag, bytes, "value", &json);
        json_end_object(&json);
        require_json(&json);
    }
}

void require_sound_tags(const struct bus_config *bus)
{
    for (size_t i = 0; i < bus->tag_count; i++) {
        const struct ttc_tag *tag = &bus->tags[i];
        size_t length = strlen(tag->name);

        REQUIRE(length > 0 && length <= CONFIG_MAX_TAG_NAME_LENGTH && is_utf8(tag->name, length));
        REQUIRE(has_no_control(tag->name) && !strpbrk(tag->name, "/+#"));
        for (size_t earlier = 0; earlier < i; earlier++) {
            REQUIRE(strcmp(bus->tags[earlier].name, tag->name) != 0);
        }
        require_sound_place(tag, bus);
        require_sound_meaning(tag);
    }
}
