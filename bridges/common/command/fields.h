/* Reads the fields of a command. A field may be a string, whatever its kind, since a URL has
 * nothing else. Each function leaves its output alone if the field is absent, and on failure
 * returns false and says why. */
#pragma once

#include <cJSON.h>

#include "config/notation.h"

enum {
    FIELD_NUMBER_SIZE = 32
};

const cJSON *field_find(const cJSON *fields, const char *name);

/* A string's text or a number's spelling; NULL for anything else. */
const char *field_spelling(const cJSON *field, char buffer[FIELD_NUMBER_SIZE]);

/* The lists are words that each end in a space. */
bool fields_check_names(const cJSON *fields, const char *required, const char *optional,
                        struct reason *why);

/* A device or register address. */
bool field_as_hex(const cJSON *field, const char *what, uint32_t max, uint32_t *value,
                  struct reason *why);
bool field_as_count(const cJSON *field, uint32_t min, uint32_t max, uint32_t *value,
                    struct reason *why);
bool field_as_text(const cJSON *field, const char **text, struct reason *why);

/* true, false, 1, 0, "on" or "off". */
bool field_as_bool(const cJSON *field, bool *value, struct reason *why);
