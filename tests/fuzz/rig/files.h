/* What holds for every file that users write, and for the tags that come out of one. */
#pragma once

#include "config/config.h"
#include "config/findings.h"

/* A file is refused if and only if a mistake was reported, and each finding is one line that
 * starts with its place. Frees the findings. */
void require_verdict(bool accepted, struct findings *findings);

/* The promises of protocol/host/tag.h, and that a tag's value can be shown. */
void require_sound_tags(const struct bus_config *bus);
