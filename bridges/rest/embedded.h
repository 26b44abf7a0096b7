/* The files that CMakeLists.txt compiles in, named by their paths below this folder. */
#pragma once

#include <stddef.h>

struct embedded_file {
    const char *name;
    const unsigned char *bytes;
    const size_t *size;
};

/* The last has no name. */
extern const struct embedded_file embedded_files[];
