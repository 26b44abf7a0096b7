/* --root-protocol, for the tools that handle frames without a configuration. */
#pragma once

#include "config/notation.h"
#include "protocol/wire/identifier.h"

#define ROOT_FLAG_HELP                                                                             \
    "      --root-protocol ROOT  the identifier layout: A002 (the default) or A000\n"

bool root_flag_parse(const char *text, enum ttc_root_protocol *root, struct reason *why);
