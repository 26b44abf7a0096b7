/* Tag files: CSV, as people save it. docs/tag-files.md gives the format. */
#pragma once

#include "config/config.h"
#include "config/findings.h"
#include "config/user_file.h"

enum {
    TAG_FILE_VERSION = 1, /* of the optional line "# ttgate tags 1" */
    TAG_FILE_MAX_SIZE = 32 * 1024 * 1024,
};

/* Sets bus->tags and bus->tag_count, in the file's order and owned by the arena. It checks them
 * against bus->host and bus->writable. `encoding` is a name for iconv, or NULL for auto.
 * Reports every mistake at `place`, and returns false if there was one.
 * Time and memory grow in proportion to the file. */
bool tag_file_parse(const char *place, struct file_bytes file, const char *encoding,
                    struct bus_config *bus, struct arena *arena, struct findings *findings);
