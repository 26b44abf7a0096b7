#include "bridges/common/backup_file.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/command/fields.h"
#include "bridges/common/json_reader.h"
#include "bridges/common/json_writer.h"
#include "config/text_encoding.h"
#include "protocol/wire/device_address.h"

#define FORMAT_NAME "ttgate-backup"

const char *backup_reserved_use(size_t address)
{
    static const struct {
        size_t first;
        size_t length;
        const char *use;
    } reserved[] = {
        {TTC_REGISTER_STATE, 1, "the state"},
        {TTC_REGISTER_ERROR_REPORT, TTC_ERROR_REPORT_LENGTH, "the error report"},
        {TTC_REGISTER_PRODUCT, TTC_PRODUCT_LENGTH, "the product bytes"},
    };
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved; i++) {
        if (address >= reserved[i].first && address < reserved[i].first + reserved[i].length) {
            return reserved[i].use;
        }
    }
    return NULL;
}

static int by_address(const void *first, const void *second)
{
    return ((const struct backup_entry *)first)->address -
           ((const struct backup_entry *)second)->address;
}

void backup_sort(struct backup *backup)
{
    qsort(backup->entries, backup->entry_count, sizeof *backup->entries, by_address);
}

/* Both lists end in NULL. */
static bool check_keys(const cJSON *object, const char *const *required,
                       const char *const *optional, struct reason *why)
{
    for (const cJSON *field = object->child; field; field = field->next) {
        bool known = false;
        for (const char *const *key = required; *key; key++) {
            known |= strcmp(*key, field->string) == 0;
        }
        for (const char *const *key = optional; *key; key++) {
            known |= strcmp(*key, field->string) == 0;
        }
        if (!known) {
            return reason_set(why, "unknown key \"%.40s\"; mend it, or put remarks in \"note\"",
                              field->string);
        }
    }
    for (; *required; required++) {
        if (!field_find(object, *required)) {
            return reason_set(why, "\"%s\" is missing; add it", *required);
        }
    }
    return true;
}

static bool read_text(const cJSON *object, const char *key, struct arena *arena, const char **text,
                      struct reason *why)
{
    const cJSON *field = field_find(object, key);

    if (!field || cJSON_IsNull(field)) {
        return true;
    }
    if (!field_as_text(field, text, why)) {
        return false;
    }
    *text = arena_copy(arena, *text, strlen(*text));
    return true;
}

static bool read_bytes(const cJSON *field, struct arena *arena, const uint8_t **bytes,
                       size_t *length, struct reason *why)
{
    const char *text = NULL;

    if (!field_as_text(field, &text, why)) {
        return false;
    }
    size_t capacity = strlen(text) / 2 + 1;
    uint8_t *room = arena_allocate(arena, capacity, 1);
    *bytes = room;
    return notation_parse_bytes(text, room, capacity, length, why);
}

static bool read_entry(const cJSON *object, struct arena *arena, struct backup_entry *entry,
                       struct reason *why)
{
    static const char *const required[] = {"address", "data", NULL};
    static const char *const optional[] = {"note", NULL};
    uint32_t address = 0;

    if (!cJSON_IsObject(object)) {
        return reason_set(why, "write it as {\"address\": \"0x8100\", \"data\": \"F401\"}");
    }
    if (!check_keys(object, required, optional, why) ||
        !field_as_hex(field_find(object, "address"), "address", UINT16_MAX, &address, why)) {
        return false;
    }
    entry->address = (uint16_t)address;
    if (!read_bytes(field_find(object, "data"), arena, &entry->data, &entry->length, why) ||
        !read_text(object, "note", arena, &entry->note, why)) {
        return false;
    }
    if (address < TTC_CONFIGURATION_SPACE_START) {
        return reason_set(why, "this is a process variable; a backup starts at 0x8000");
    }
    if (!ttc_range_fits_space(entry->address, entry->length)) {
        return reason_set(why, "its %zu bytes run past 0xFFFF; shorten it", entry->length);
    }
    for (size_t at = address; at < address + entry->length; at++) {
        if (backup_reserved_use(at)) {
            return reason_set(why, "0x%04zX holds %s, which a restore never writes; leave it out",
                              at, backup_reserved_use(at));
        }
    }
    return true;
}

static bool read_entries(const cJSON *list, struct arena *arena, struct backup *backup,
                         struct reason *why)
{
    struct reason cause;

    if (!cJSON_IsArray(list) || !list->child) {
        return reason_set(why, "\"registers\" must be a list with at least one entry");
    }
    backup->entries =
        arena_allocate(arena, (size_t)cJSON_GetArraySize(list), sizeof *backup->entries);
    for (const cJSON *item = list->child; item; item = item->next) {
        struct backup_entry *entry = &backup->entries[backup->entry_count++];
        if (!read_entry(item, arena, entry, &cause)) {
            return reason_set(
                why, "entry %zu%s: %.360s", backup->entry_count,
                entry->address ? arena_format(arena, " (0x%04X)", entry->address) : "", cause.text);
        }
    }
    backup_sort(backup);
    for (size_t i = 1; i < backup->entry_count; i++) {
        const struct backup_entry *before = &backup->entries[i - 1];
        if (before->address + before->length > backup->entries[i].address) {
            return reason_set(why, "the entries at 0x%04X and 0x%04X overlap; give each byte once",
                              before->address, backup->entries[i].address);
        }
    }
    return true;
}

static bool read_product(const cJSON *field, struct arena *arena, struct backup *backup,
                         struct reason *why)
{
    const uint8_t *bytes = NULL;
    size_t length = 0;

    if (cJSON_IsNull(field)) {
        return true;
    }
    if (!read_bytes(field, arena, &bytes, &length, why) || length != TTC_PRODUCT_LENGTH) {
        return reason_set(why, "\"product\" must be 8 bytes in hex, as 'ttgate scan' shows them");
    }
    memcpy(backup->product, bytes, length);
    backup->has_product = true;
    return true;
}

static bool read_root(const cJSON *root, struct arena *arena, struct backup *backup,
                      struct reason *why)
{
    static const char *const required[] = {"format",  "version",   "device",
                                           "product", "registers", NULL};
    static const char *const optional[] = {"created", "bus", "note", NULL};
    const char *format =
        cJSON_IsObject(root) ? cJSON_GetStringValue(field_find(root, "format")) : NULL;
    uint32_t version = 0;
    uint32_t device = 0;

    if (!format || strcmp(format, FORMAT_NAME) != 0) {
        return reason_set(why, "this is no backup, since it lacks \"format\": \"" FORMAT_NAME
                               "\"; make one with 'ttgate backup'");
    }
    if (!field_as_count(field_find(root, "version"), 1, UINT32_MAX, &version, why)) {
        return false;
    }
    if (version > BACKUP_VERSION) {
        return reason_set(why, "this backup has version %u, and this ttgate reads %d; upgrade it",
                          version, BACKUP_VERSION);
    }
    if (!check_keys(root, required, optional, why) ||
        !field_as_hex(field_find(root, "device"), "device", TTC_DEVICE_COUNT - 1, &device, why)) {
        return false;
    }
    backup->device = (uint8_t)device;
    return read_text(root, "created", arena, &backup->created, why) &&
           read_text(root, "bus", arena, &backup->bus, why) &&
           read_text(root, "note", arena, &backup->note, why) &&
           read_product(field_find(root, "product"), arena, backup, why) &&
           read_entries(field_find(root, "registers"), arena, backup, why);
}

/* json_parse counts bytes, as suits a request. In a file, people look for a line. */
static void locate_syntax_error(const struct decoded_text *decoded, struct reason *why)
{
    const char *stop = decoded->text;
    cJSON *root = cJSON_ParseWithOpts(decoded->text, &stop, true);
    size_t line = 1;

    if (decoded->text[strspn(decoded->text, " \t\n")] == '\0') {
        reason_set(why, "the file is empty; make a backup with 'ttgate backup'");
    } else if (!root) {
        for (const char *at = decoded->text; at < stop; at++) {
            line += *at == '\n';
        }
        reason_set(why,
                   "line %zu: this is not JSON; look there and just before for a missing or spare "
                   "comma, a comment, or text without straight double quotes",
                   line);
    }
    cJSON_Delete(root);
}

bool backup_file_parse(struct file_bytes file, struct arena *arena, struct backup *backup,
                       struct reason *why)
{
    const char *evident = text_evident_encoding(file);
    const char *encoding = evident ? evident : "UTF-8";
    struct decoded_text decoded;

    *backup = (struct backup){0};
    if (!text_decode(file, encoding, arena, &decoded)) {
        return reason_set(why, "line %zu: this is not %s text; save the file as UTF-8",
                          decoded.bad_line, encoding);
    }
    cJSON *root = json_parse(decoded.text, decoded.length, why);
    if (!root) {
        locate_syntax_error(&decoded, why);
        return false;
    }
    bool is_valid = read_root(root, arena, backup, why);
    cJSON_Delete(root);
    return is_valid;
}

/* Prints nothing for NULL. */
static void print_text(FILE *stream, const char *before, const char *text, const char *after)
{
    struct json_writer json = {0};

    if (text) {
        json_string(&json, NULL, text);
        fprintf(stream, "%s%s%s", before, json.text, after);
    }
    json_free(&json);
}

static void print_bytes(FILE *stream, const uint8_t *bytes, size_t length)
{
    struct json_writer json = {0};

    json_hex(&json, NULL, bytes, length);
    fputs(json.text, stream);
    json_free(&json);
}

void backup_file_print(const struct backup *backup, FILE *stream)
{
    fprintf(stream, "{\n  \"format\": \"" FORMAT_NAME "\",\n  \"version\": %d,\n", BACKUP_VERSION);
    print_text(stream, "  \"created\": ", backup->created, ",\n");
    print_text(stream, "  \"bus\": ", backup->bus, ",\n");
    fprintf(stream, "  \"device\": \"0x%02X\",\n  \"product\": ", backup->device);
    if (backup->has_product) {
        print_bytes(stream, backup->product, TTC_PRODUCT_LENGTH);
    } else {
        fputs("null", stream);
    }
    print_text(stream, ",\n  \"note\": ", backup->note, "");
    fputs(",\n  \"registers\": [", stream);
    for (size_t i = 0; i < backup->entry_count; i++) {
        const struct backup_entry *entry = &backup->entries[i];
        fprintf(stream, "%s\n    {\"address\": \"0x%04X\", \"data\": ", i > 0 ? "," : "",
                entry->address);
        print_bytes(stream, entry->data, entry->length);
        print_text(stream, ", \"note\": ", entry->note, "");
        fputc('}', stream);
    }
    fputs("\n  ]\n}\n", stream);
}
