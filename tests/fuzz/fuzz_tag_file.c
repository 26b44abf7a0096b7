/* A tag file is refused with a reason, or gives sound tags; and the same with Windows' line ends.
 */
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"
#include "config/tag_file.h"
#include "config/text_encoding.h"
#include "tests/fuzz/rig/files.h"
#include "tests/fuzz/rig/fuzz.h"

static bool parse(struct file_bytes file, struct bus_config *bus, struct arena *arena)
{
    static const struct address_range writable[] = {{0x2000, 0x3FFF}, {0x5000, 0xFFFF}};
    struct findings findings = {0};

    *bus = (struct bus_config){.name = "line1",
                               .host = ttc_host_default_settings(),
                               .writable = writable,
                               .writable_count = COUNT_OF(writable)};
    bus->host.access = TTC_ACCESS_WRITE;
    bus->host.address = 0x06;
    bool accepted = tag_file_parse("tags.csv", file, NULL, bus, arena, &findings);
    require_verdict(accepted, &findings);
    return accepted;
}

static void check_line_ends(struct file_bytes file, const struct bus_config *bus,
                            struct arena *arena)
{
    unsigned char *bytes = must_allocate(file.size + 1, 2);
    struct bus_config again;
    size_t size = 0;

    for (size_t i = 0; i < file.size; i++) {
        if (file.bytes[i] == '\n') {
            bytes[size++] = '\r';
        }
        bytes[size++] = file.bytes[i];
    }
    REQUIRE(parse((struct file_bytes){bytes, size}, &again, arena));
    free(bytes); /* the tags must not point into the file */
    REQUIRE(again.tag_count == bus->tag_count);
    for (size_t i = 0; i < bus->tag_count; i++) {
        REQUIRE(ttc_tags_are_equal(&bus->tags[i], &again.tags[i]));
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct file_bytes file = {data, size};
    struct arena arena = {0};
    struct bus_config bus;

    if (parse(file, &bus, &arena)) {
        require_sound_tags(&bus);
        if (!text_evident_encoding(file) && !memchr(data, '\r', size)) {
            check_line_ends(file, &bus, &arena);
        }
    }
    arena_free(&arena);
    return 0;
}
