#include "gateway/backup/differences.h"

#include "gateway/remote/table.h"

static size_t piece_length(const struct backup_entry *entry, size_t offset)
{
    size_t address = entry->address + offset;
    size_t left = entry->length - offset;
    size_t room = TARGET_FRAME_LENGTH - address % TARGET_FRAME_LENGTH;

    if (address == TTC_REGISTER_STATE_AFTER_RESET) {
        return 1;
    }
    return entry->length <= TARGET_FRAME_LENGTH || left < room ? left : room;
}

static void compare_entry(const struct backup_entry *entry, const uint8_t *found,
                          struct differences *differences)
{
    for (size_t offset = 0; offset < entry->length; offset += piece_length(entry, offset)) {
        size_t first = offset;
        size_t end = offset + piece_length(entry, offset);

        while (first < end && found[first] == entry->data[first]) {
            first++;
        }
        while (first < end && found[end - 1] == entry->data[end - 1]) {
            end--;
        }
        if (first < end) {
            differences->items[differences->count++] =
                (struct difference){.address = (uint16_t)(entry->address + first),
                                    .length = end - first,
                                    .wanted = entry->data + first,
                                    .found = found + first,
                                    .note = entry->note};
        }
    }
}

bool differences_find(const struct target *target, const struct backup *backup, const char *doing,
                      struct differences *differences)
{
    struct invocation *invocation = target->invocation;
    size_t total = 0;

    for (size_t i = 0; i < backup->entry_count; i++) {
        total += backup->entries[i].length;
    }
    *differences = (struct differences){
        .items = arena_allocate(&invocation->arena, total, sizeof *differences->items)};
    for (size_t i = 0; i < backup->entry_count; i++) {
        const struct backup_entry *entry = &backup->entries[i];
        uint8_t *found = arena_allocate(&invocation->arena, entry->length, 1);

        if (!target_read(target, entry->address, entry->length, found)) {
            return false;
        }
        compare_entry(entry, found, differences);
        differences->compared += entry->length;
        progress_show(&invocation->progress, doing, differences->compared, total);
    }
    progress_clear(&invocation->progress);
    return true;
}

void difference_write_members(const struct difference *difference, struct json_writer *json)
{
    json_address(json, "address", difference->address);
    json_hex(json, "data", difference->wanted, difference->length);
    json_hex(json, "found", difference->found, difference->length);
}

void differences_report(const struct target *target, const struct differences *differences,
                        struct json_writer *json)
{
    struct arena *arena = &target->invocation->arena;
    struct table table = {.arena = arena, .headings = {"ADDRESS", "FOUND", "BACKUP", "NOTE"}};

    json_begin_array(json, "differences");
    for (size_t i = 0; i < differences->count; i++) {
        const struct difference *each = &differences->items[i];
        json_begin_object(json, NULL);
        difference_write_members(each, json);
        json_end_object(json);
        table_add(&table, (struct table_row){
                              .cells = {arena_format(arena, "0x%04X", each->address),
                                        target_show_bytes(target, each->found, each->length),
                                        target_show_bytes(target, each->wanted, each->length),
                                        each->note ? each->note : ""}});
    }
    json_end_array(json);
    if (!target->invocation->json) {
        table_print(&table);
    }
}
