/* ${NAME}, ${NAME:-default} and $${ in a YAML value. It happens after parsing, so a variable's
 * content is never read as YAML. */
#pragma once

#include "config/arena.h"
#include "config/notation.h"

enum {
    YAML_MAX_EXPANDED_LENGTH = 16 * 1024
};

/* Returns a string of the arena, or NULL with a reason that quotes at most a variable's name. */
const char *yaml_expand_variables(const char *text, struct arena *arena, struct reason *why);
