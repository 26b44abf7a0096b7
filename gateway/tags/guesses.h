/* Turns a survey into a tag file that `ttgate check` takes. docs/tag-files.md gives the rules. */
#pragma once

#include <stdio.h>

#include "gateway/tags/survey.h"

/* Returns the number of tags. With a NULL stream it only counts them. */
size_t guesses_write(const struct survey *survey, FILE *stream);
