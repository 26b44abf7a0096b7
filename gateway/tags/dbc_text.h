/* The text of a DBC file, in UTF-8. */
#pragma once

#include <stdio.h>

#include "gateway/tags/dbc_messages.h"

void dbc_text_write(const struct dbc_messages *messages, FILE *stream);
