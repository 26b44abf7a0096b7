#include "config/yaml_variables.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct piece {
    const char *text;
    size_t length;
};

/* Reads the "${...}" at *next, and moves past it. */
static bool take_variable(const char **next, struct piece *piece, struct reason *why)
{
    char name[128];
    const char *start = *next + strlen("${");
    const char *end = start;

    while (isalnum((unsigned char)*end) || *end == '_') {
        end++;
    }
    const char *close = strchr(end, '}');
    bool has_default = strncmp(end, ":-", 2) == 0;
    if (!close || end == start || end - start >= (int)sizeof name ||
        (close != end && !has_default)) {
        return reason_set(why, "\"${\" must start ${NAME} or ${NAME:-default}; for a plain \"${\" "
                               "write \"$${\"");
    }
    snprintf(name, sizeof name, "%.*s", (int)(end - start), start);
    const char *value = getenv(name);
    if (has_default && (!value || *value == '\0')) {
        *piece = (struct piece){end + 2, (size_t)(close - end) - 2};
    } else if (value) {
        *piece = (struct piece){value, strlen(value)};
    } else {
        return reason_set(why, "the environment variable %s is not set; set it, or write the value",
                          name);
    }
    *next = close + 1;
    return true;
}

const char *yaml_expand_variables(const char *text, struct arena *arena, struct reason *why)
{
    char expanded[YAML_MAX_EXPANDED_LENGTH] = "";
    size_t length = 0;

    while (*text != '\0') {
        struct piece piece = {text, 1};
        if (strncmp(text, "$${", 3) == 0) {
            piece = (struct piece){"${", 2};
            text += 3;
        } else if (strncmp(text, "${", 2) != 0) {
            text++;
        } else if (!take_variable(&text, &piece, why)) {
            return NULL;
        }
        if (piece.length > sizeof expanded - length) {
            reason_set(why, "with its variables the value is longer than %zu bytes; shorten it",
                       sizeof expanded);
            return NULL;
        }
        memcpy(expanded + length, piece.text, piece.length);
        length += piece.length;
    }
    return arena_copy(arena, expanded, length);
}
