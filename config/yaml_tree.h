/* A YAML file as a tree whose values know their lines. config/yaml_fields.h reads it.
 *
 * The file may be UTF-8 or UTF-16, with any line ends. Anchors, aliases and `<<` work. In a value,
 * ${NAME} and ${NAME:-default} take an environment variable, and $${ is a plain ${. */
#pragma once

#include "config/findings.h"
#include "config/user_file.h"

enum {
    YAML_MAX_FILE_SIZE = 1024 * 1024,
    YAML_MAX_DEPTH = 16,
    YAML_MAX_VALUES = 100000, /* with each alias counted in full */
    YAML_MAX_KEYS = 1024,     /* in one mapping */
    YAML_MAX_ANCHORS = 256,
};

enum yaml_kind {
    YAML_KIND_EMPTY, /* nothing, `null` or `~` */
    YAML_KIND_TEXT,  /* any scalar, quoted or not: the getter decides what it means */
    YAML_KIND_LIST,
    YAML_KIND_MAP,
    YAML_KIND_FAULTY, /* already reported; getters fail on it without a word */
};

struct yaml_value {
    enum yaml_kind kind;
    const char *key;          /* an item of a list has the list's; never NULL */
    const char *text;         /* of YAML_KIND_TEXT */
    struct yaml_value *first; /* of a list or mapping, in the file's order */
    size_t count;
    struct yaml_value *next;
    const char *place; /* the file, or the flag or variable that gave the value */
    size_t line;       /* 0: none */
    struct findings *findings;
};

/* Each returns the root, or NULL after a mistake that leaves nothing to read. Lesser mistakes
 * (a duplicate key, an unset variable) are reported too, so compare findings->error_count.
 * The tree and its strings belong to the arena. No finding quotes a value. */
struct yaml_value *yaml_tree_parse(const char *place, struct file_bytes file, struct arena *arena,
                                   struct findings *findings);
struct yaml_value *yaml_tree_load(const char *path, struct arena *arena, struct findings *findings);

/* The entry of a mapping. NULL if it is absent, or if `map` is NULL or no mapping. */
struct yaml_value *yaml_get(const struct yaml_value *map, const char *key);

/* Report at the value's place and line. Both return false. */
bool yaml_error(const struct yaml_value *value, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bool yaml_warning(const struct yaml_value *value, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
