/* Reads the files that users name. It blocks on the disk. */
#pragma once

#include "config/arena.h"
#include "config/notation.h"

struct file_bytes {
    const unsigned char *bytes;
    size_t size;
};

/* A pipe will do too. The bytes belong to the arena, and a NUL follows them.
 * The reason does not name the file: "cannot be read: No such file or directory". */
bool user_file_read(const char *path, size_t max_size, struct arena *arena, struct file_bytes *file,
                    struct reason *why);

/* `path` as seen from the folder of the file `origin`, which may be NULL. */
const char *user_file_resolve(const char *origin, const char *path, struct arena *arena);
