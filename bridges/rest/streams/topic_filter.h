/* MQTT's topic filters: + stands for one level, and a last # for any number, also none. */
#pragma once

#include "config/notation.h"

bool topic_filter_check(const char *filter, struct reason *why);

/* The filter must have passed the check. */
bool topic_filter_matches(const char *filter, const char *topic);
