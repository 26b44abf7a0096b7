/* The first two words of `read` and `write`: DEVICE ADDRESS, system ADDRESS or tag NAME. */
#pragma once

#include "gateway/remote/answers.h"

struct place {
    struct question question; /* with its view, subject and address */
    const char *path;         /* below the bus */
    bool is_system;
};

/* The invocation has at least two words. */
bool place_parse(struct invocation *invocation, struct place *place, struct reason *why);
