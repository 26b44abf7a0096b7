/* RFC 8259 to the letter. It shares nothing with the product, nor with cJSON, which is lenient. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "bridges/common/problem.h"

bool is_utf8(const char *text, size_t length);
bool is_json(const char *text, size_t length);

/* What was written must be one JSON value. Frees the writer. */
void require_json(struct json_writer *json);

/* A refusal must say why, and make a valid reply. */
void require_problem(const struct problem *problem);
