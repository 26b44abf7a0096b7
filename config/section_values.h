/* The kinds of value that several sections have. They behave as those of config/yaml_fields.h. */
#pragma once

#include "config/sections.h"

enum {
    CONFIG_MAX_INTERVAL_MS = 3600000,
    CONFIG_MAX_SECRET_LENGTH = 8192,
};

/* An id, or a bus's name. */
bool section_name(const struct yaml_value *value, const char **name);

/* Makes any text a name, or NULL if nothing of it is left. */
const char *section_fit_name(const struct loader *loader, const char *text, size_t length);

/* One line of UTF-8, at most `max_length` bytes. The findings never quote it. */
bool section_line(const struct yaml_value *value, size_t max_length, const char **text);

/* A path in the file is relative to the file; one in a flag or variable, to the current folder. */
const char *section_resolve(const struct loader *loader, const struct yaml_value *value,
                            const char *path);
bool section_path(const struct loader *loader, const struct yaml_value *value, const char **path);
bool section_readable_path(const struct loader *loader, const struct yaml_value *value,
                           const char **path);

/* Looks among the source's built-in files if it has any, and otherwise on disk. */
bool section_read_file(const struct loader *loader, const char *path, size_t max_size,
                       struct arena *arena, struct file_bytes *file, struct reason *why);

/* From `key`, or from the file that `key`_file names. */
bool section_secret(const struct loader *loader, const struct yaml_value *map, const char *key,
                    const char **secret);

/* cert_file and key_file: both or neither. */
void section_certificate(const struct loader *loader, const struct yaml_value *map,
                         const char **cert_file, const char **key_file);
