/* Decides which encoding a tag file has, and never by a silent guess. */
#pragma once

#include "config/findings.h"
#include "config/user_file.h"

/* The name for iconv of a value of tags_encoding other than auto. NULL if it is unknown. */
const char *tag_encoding_name(const char *setting);

/* Returns the text as text_decode leaves it, or NULL after saying why. `encoding` is a result of
 * tag_encoding_name, or NULL for auto. A byte-order mark overrules it. */
const char *tag_encoding_decode(const char *place, struct file_bytes file, const char *encoding,
                                struct arena *arena, struct findings *findings);
