/* A backup file is refused with a reason, or holds only settings, and survives printing. */
#include <stdlib.h>
#include <string.h>

#include "bridges/common/backup_file.h"
#include "bridges/common/memory.h"
#include "protocol/wire/device_address.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/json_grammar.h"

static bool texts_are_equal(const char *first, const char *second)
{
    return first && second ? strcmp(first, second) == 0 : first == second;
}

static void check_entries(const struct backup *backup)
{
    size_t free_from = TTC_CONFIGURATION_SPACE_START;

    REQUIRE(backup->device < TTC_DEVICE_COUNT);
    for (size_t i = 0; i < backup->entry_count; i++) {
        const struct backup_entry *entry = &backup->entries[i];
        REQUIRE(entry->address >= free_from && entry->length > 0);
        REQUIRE(ttc_range_fits_space(entry->address, entry->length));
        REQUIRE(!ttc_ranges_overlap(entry->address, entry->length, TTC_REGISTER_STATE, 1));
        free_from = entry->address + entry->length;
    }
}

static void check_equal(const struct backup *first, const struct backup *second)
{
    REQUIRE(first->device == second->device && first->has_product == second->has_product);
    REQUIRE(memcmp(first->product, second->product, sizeof first->product) == 0);
    REQUIRE(texts_are_equal(first->created, second->created));
    REQUIRE(texts_are_equal(first->bus, second->bus) && texts_are_equal(first->note, second->note));
    REQUIRE(first->entry_count == second->entry_count);
    for (size_t i = 0; i < first->entry_count; i++) {
        const struct backup_entry *one = &first->entries[i];
        const struct backup_entry *other = &second->entries[i];
        REQUIRE(one->address == other->address && one->length == other->length);
        REQUIRE(memcmp(one->data, other->data, one->length) == 0);
        REQUIRE(texts_are_equal(one->note, other->note));
    }
}

static void check_round_trip(const struct backup *backup, struct arena *arena)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = must_exist(open_memstream(&text, &size));
    struct backup again;
    struct reason why;

    backup_file_print(backup, stream);
    fclose(stream);
    REQUIRE(is_json(text, size));
    REQUIRE(backup_file_parse((struct file_bytes){(uint8_t *)text, size}, arena, &again, &why));
    free(text);
    check_equal(backup, &again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct backup backup;
    struct reason why = {""};

    if (backup_file_parse((struct file_bytes){data, size}, &arena, &backup, &why)) {
        check_entries(&backup);
        check_round_trip(&backup, &arena);
    } else {
        REQUIRE(why.text[0] != '\0');
    }
    arena_free(&arena);
    return 0;
}
