/* The one device that a backup, a comparison or a restore is about. */
#pragma once

#include "bridges/common/backup_file.h"
#include "gateway/remote/invocation.h"

enum {
    TARGET_FRAME_LENGTH = 8,  /* what one frame holds on any bus */
    TARGET_READ_LENGTH = 256, /* of one request, so that progress shows */
};

struct target {
    struct invocation *invocation;
    uint8_t device;
    bool has_product;
    uint8_t product[TTC_PRODUCT_LENGTH];
    const volatile sig_atomic_t *stop; /* makes reads fail once it is not 0. May be NULL */
};

/* These return 0, or the exit status after saying why. */

int target_load_backup(struct invocation *invocation, const char *path, struct backup *backup);

/* Finds the bus (`bus` is the default, or NULL), makes sure that the address is that of exactly
 * one device, and reads its product bytes. */
int target_open(struct target *target, struct invocation *invocation, const char *bus,
                uint8_t device);

/* Both, for the words FILE [DEVICE]. */
int target_open_for_file(struct target *target, struct invocation *invocation,
                         struct backup *backup);

/* After a failure of these, the invocation's reply says why. */

bool target_read(const struct target *target, size_t address, size_t length, uint8_t *bytes);

/* One confirmed write of up to TARGET_FRAME_LENGTH bytes. Gives what the device stored. */
bool target_write(const struct target *target, uint16_t address, size_t length,
                  const uint8_t *bytes, uint8_t *stored);

/* True if the latest request failed since the device has no such register. */
bool target_lacked_register(const struct target *target);

/* "11AB" */
const char *target_show_bytes(const struct target *target, const uint8_t *bytes, size_t length);

/* NULL if the device has the backup's product bytes; else a sentence that gives both. */
const char *target_product_mismatch(const struct target *target, const struct backup *backup);

/* "bus", "device" and "product". */
void target_write_members(const struct target *target, struct json_writer *json);
