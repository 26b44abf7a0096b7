#include "tests/fuzz/rig/fuzz.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

void fuzz_fail(const char *file, int line, const char *what)
{
    fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, what);
    abort();
}

uint8_t take_byte(struct input *input)
{
    if (input->size == 0) {
        return 0;
    }
    input->size--;
    return *input->next++;
}

uint16_t take_u16(struct input *input)
{
    uint8_t high = take_byte(input);
    return (uint16_t)(high << 8 | take_byte(input));
}

bool take_bool(struct input *input)
{
    return take_byte(input) & 1;
}

void take_bytes(struct input *input, void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        ((uint8_t *)bytes)[i] = take_byte(input);
    }
}

struct input take_until(struct input *input, char separator)
{
    const uint8_t *end = memchr(input->next, separator, input->size);
    struct input part = {input->next, end ? (size_t)(end - input->next) : input->size};
    size_t taken = part.size + (end != NULL);

    *input = (struct input){input->next + taken, input->size - taken};
    return part;
}

char *text_of(struct input input)
{
    return must_exist(strndup((const char *)input.next, input.size));
}
