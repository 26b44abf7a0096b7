/* Surveys a bus of a running gateway: its frames for some seconds, and its mirror of system space.
 * Nothing is put on the bus. */
#pragma once

#include "gateway/tags/options.h"
#include "gateway/tags/survey.h"

/* Takes survey->host from the gateway. Returns the exit status, after saying why if it is not 0. */
int live_survey(const struct tags_options *options, struct survey *survey);
