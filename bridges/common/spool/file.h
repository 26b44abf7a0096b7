/* A spool's file: its lock, its format, and setting it aside. Every call blocks. */
#pragma once

#include <sqlite3.h>

#include "config/notation.h"

enum {
    SPOOL_FORMAT_VERSION = 1
};

struct spool_file {
    const char *name; /* for the log */
    char *path;
    uint64_t max_bytes;
    int lock;
    sqlite3 *database; /* NULL until spool_file_connect has worked */
};

/* Makes the directory, and takes the lock. Call spool_file_close either way. */
bool spool_file_claim(struct spool_file *file, const char *directory, const char *name,
                      uint64_t max_bytes, struct reason *why);

/* Opens the database, and makes it if it is new. Returns SQLite's code: SQLITE_FORMAT if the
 * file is another program's, or of another version. */
int spool_file_connect(struct spool_file *file);

/* The first column of a statement's first row, as a number. */
int spool_file_ask(struct spool_file *file, const char *sql, int64_t *answer);

uint64_t spool_file_size(const struct spool_file *file);

/* Renames the database, and logs that. The next spool_file_connect makes a new one. */
void spool_file_set_aside(struct spool_file *file, int error);

void spool_file_close(struct spool_file *file);
