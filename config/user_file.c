#include "config/user_file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static bool refuse_size(size_t max_size, struct reason *why)
{
    return reason_set(why, "is larger than the limit of %zu KiB", max_size / 1024);
}

static bool refuse_errno(struct reason *why)
{
    return reason_set(why, "cannot be read: %s", strerror(errno));
}

static bool read_stream(FILE *stream, size_t max_size, struct arena *arena, struct file_bytes *file,
                        struct reason *why)
{
    struct stat status;
    if (fstat(fileno(stream), &status) != 0) {
        return refuse_errno(why);
    }
    if ((unsigned long long)status.st_size > max_size) {
        return refuse_size(max_size, why);
    }
    /* Pages that are never touched cost nothing, so a pipe simply gets room for the limit. */
    size_t room = S_ISREG(status.st_mode) && status.st_size > 0 ? (size_t)status.st_size : max_size;
    unsigned char *bytes = arena_allocate(arena, room + 1, 1);
    size_t size = fread(bytes, 1, room + 1, stream);

    if (ferror(stream)) {
        return refuse_errno(why);
    }
    if (size > room) {
        return room == max_size ? refuse_size(max_size, why)
                                : reason_set(why, "grew while it was read; try again");
    }
    *file = (struct file_bytes){bytes, size};
    return true;
}

bool user_file_read(const char *path, size_t max_size, struct arena *arena, struct file_bytes *file,
                    struct reason *why)
{
    FILE *stream = fopen(path, "rbe");
    if (!stream) {
        return refuse_errno(why);
    }
    bool read = read_stream(stream, max_size, arena, file, why);
    fclose(stream);
    return read;
}

const char *user_file_resolve(const char *origin, const char *path, struct arena *arena)
{
    const char *slash = origin && *path != '/' ? strrchr(origin, '/') : NULL;
    return arena_format(arena, "%.*s%s", slash ? (int)(slash - origin) + 1 : 0, slash ? origin : "",
                        path);
}
