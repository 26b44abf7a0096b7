#include "gateway/backup/target.h"

#include <string.h>

#include "gateway/remote/members.h"
#include "gateway/remote/outcome.h"
#include "gateway/remote/table.h"
#include "gateway/subcommand.h"
#include "protocol/wire/frame.h"
#include "protocol/wire/identifier.h"

int target_load_backup(struct invocation *invocation, const char *path, struct backup *backup)
{
    struct arena *arena = &invocation->arena;
    struct file_bytes file;
    struct reason why;

    if (user_file_read(path, BACKUP_MAX_FILE_SIZE, arena, &file, &why) &&
        backup_file_parse(file, arena, backup, &why)) {
        return 0;
    }
    table_print_text(arena_format(arena, "%s: %s", path, why.text), stderr);
    fputc('\n', stderr);
    return EXIT_USAGE;
}

int target_open(struct target *target, struct invocation *invocation, const char *bus,
                uint8_t device)
{
    int status = invocation_find_bus(invocation, bus);

    *target = (struct target){.invocation = invocation, .device = device};
    if (status != 0) {
        return status;
    }
    if (invocation_is_multicast(invocation, device)) {
        return usage_error(invocation->program, "0x%02X addresses many devices; name one", device);
    }
    target->has_product =
        target_read(target, TTC_REGISTER_PRODUCT, TTC_PRODUCT_LENGTH, target->product);
    if ((!target->has_product && !target_lacked_register(target)) ||
        !invocation_request(invocation, "GET", "devices/0x%02X", device)) {
        return outcome_report_failure(invocation, false);
    }
    if (member_is_true(invocation->reply.json, "duplicate")) {
        return outcome_report(invocation, OUTCOME_DUPLICATES,
                              arena_format(&invocation->arena,
                                           "the last scan found more than one device at 0x%02X; "
                                           "give each its own address, and scan again",
                                           device),
                              NULL);
    }
    return 0;
}

int target_open_for_file(struct target *target, struct invocation *invocation,
                         struct backup *backup)
{
    struct reason why;

    if (invocation->word_count < 1 || invocation->word_count > 2) {
        return usage_error(invocation->program,
                           "give a backup file, and a device if it is not the file's");
    }
    int status = target_load_backup(invocation, invocation->words[0], backup);
    if (status != 0) {
        return status;
    }
    uint8_t device = backup->device;
    if (invocation->word_count == 2 &&
        !invocation_parse_device(invocation->words[1], &device, &why)) {
        return usage_error(invocation->program, "%s", why.text);
    }
    return target_open(target, invocation, backup->bus, device);
}

static bool take_data(const struct target *target, size_t length, uint8_t *bytes)
{
    struct client_reply *reply = &target->invocation->reply;
    const char *data = member_text(reply->json, "data");
    size_t taken = 0;

    if (data && notation_parse_bytes(data, bytes, length, &taken, &reply->why) && taken == length) {
        return true;
    }
    reply->status = 0;
    return reason_set(&reply->why, "the reply lacks the %zu bytes asked for; check the URL",
                      length);
}

bool target_read(const struct target *target, size_t address, size_t length, uint8_t *bytes)
{
    struct invocation *invocation = target->invocation;

    while (length > 0) {
        size_t room = TARGET_READ_LENGTH - address % TARGET_READ_LENGTH;
        size_t part = length <= TARGET_FRAME_LENGTH || length < room ? length : room;

        if (target->stop && *target->stop) {
            client_reply_free(&invocation->reply);
            return reason_set(&invocation->reply.why, "interrupted");
        }
        if (!invocation_request(invocation, "GET", "devices/0x%02X/registers/0x%04zX?length=%zu%s",
                                target->device, address, part,
                                ttc_base_is_forbidden((uint16_t)address, false) ? "&urgent=true"
                                                                                : "") ||
            !take_data(target, part, bytes)) {
            return false;
        }
        address += part;
        bytes += part;
        length -= part;
    }
    return true;
}

bool target_write(const struct target *target, uint16_t address, size_t length,
                  const uint8_t *bytes, uint8_t *stored)
{
    struct invocation *invocation = target->invocation;

    json_hex(&invocation->body, "data", bytes, length);
    json_bool(&invocation->body, "urgent", ttc_base_is_forbidden(address, false));
    return invocation_request(invocation, "PUT", "devices/0x%02X/registers/0x%04X", target->device,
                              address) &&
           take_data(target, length, stored);
}

bool target_lacked_register(const struct target *target)
{
    return member_equals(target->invocation->reply.json, "error", "0x06");
}

const char *target_show_bytes(const struct target *target, const uint8_t *bytes, size_t length)
{
    char *text = arena_allocate(&target->invocation->arena, 2 * length + 1, 1);

    ttc_format_hex(text, bytes, length);
    return text;
}

const char *target_product_mismatch(const struct target *target, const struct backup *backup)
{
    if (target->has_product == backup->has_product &&
        memcmp(target->product, backup->product, TTC_PRODUCT_LENGTH) == 0) {
        return NULL;
    }
    return arena_format(
        &target->invocation->arena, "the product bytes of 0x%02X are %s, and the backup's are %s",
        target->device,
        target->has_product ? target_show_bytes(target, target->product, TTC_PRODUCT_LENGTH)
                            : "absent",
        backup->has_product ? target_show_bytes(target, backup->product, TTC_PRODUCT_LENGTH)
                            : "absent");
}

void target_write_members(const struct target *target, struct json_writer *json)
{
    json_string(json, "bus", target->invocation->bus_name);
    json_code(json, "device", target->device);
    if (target->has_product) {
        json_hex(json, "product", target->product, TTC_PRODUCT_LENGTH);
    } else {
        json_null(json, "product");
    }
}
