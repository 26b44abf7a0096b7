#include "bridges/common/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *must_exist(void *memory)
{
    if (!memory) {
        fputs("ttgate: out of memory; give it more, or lower mqtt.queue_mb\n", stderr);
        abort();
    }
    return memory;
}

void *must_allocate(size_t count, size_t size)
{
    return must_exist(calloc(count > 0 ? count : 1, size));
}

void *must_reallocate(void *memory, size_t size)
{
    return must_exist(realloc(memory, size));
}

char *must_copy_string(const char *text)
{
    return must_exist(strdup(text));
}
