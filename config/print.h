/* The configuration as the gateway understands it, for people. */
#pragma once

#include <stdio.h>

#include "config/config.h"

/* YAML with the file's keys, every default and each bus's tags. A secret shows as "(hidden)". */
void config_print(const struct config *config, FILE *stream);
