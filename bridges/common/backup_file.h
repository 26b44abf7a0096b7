/* A backup of one device's configuration registers, and its file: see docs/backup.md. No I/O. */
#pragma once

#include <stdio.h>

#include "config/user_file.h"
#include "protocol/wire/address_map.h"

enum {
    BACKUP_VERSION = 1,
    BACKUP_MAX_FILE_SIZE = 4 * 1024 * 1024,
};

struct backup_entry {
    uint16_t address;
    size_t length;
    const uint8_t *data;
    const char *note; /* or NULL */
};

struct backup {
    const char *created; /* these three may be NULL */
    const char *bus;
    const char *note;
    uint8_t device;
    bool has_product;
    uint8_t product[TTC_PRODUCT_LENGTH];
    struct backup_entry *entries; /* in address order, with no overlap */
    size_t entry_count;
};

/* Takes any bytes. All of the result belongs to the arena. The reason names the place in the file,
 * but not the file. */
bool backup_file_parse(struct file_bytes file, struct arena *arena, struct backup *backup,
                       struct reason *why);

/* With one line for each entry, so that two backups can be compared as text. */
void backup_file_print(const struct backup *backup, FILE *stream);

void backup_sort(struct backup *backup);

/* What the address holds if that is no setting, and so never part of a backup. Else NULL. */
const char *backup_reserved_use(size_t address);
