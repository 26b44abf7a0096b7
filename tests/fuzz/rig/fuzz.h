/* What every target has: libFuzzer's entry, a check that ends the run, and the input. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))
_Noreturn void fuzz_fail(const char *file, int line, const char *what);

/* The bytes that are left. Past their end, every choice is 0. */
struct input {
    const uint8_t *next;
    size_t size;
};

uint8_t take_byte(struct input *input);
uint16_t take_u16(struct input *input);
bool take_bool(struct input *input);
void take_bytes(struct input *input, void *bytes, size_t count);

#define TAKE_ONE_OF(input, array) ((array)[take_byte(input) % COUNT_OF(array)])

/* The bytes up to the separator, or all. */
struct input take_until(struct input *input, char separator);

/* A copy, up to the first NUL, in memory that ends with it. Release it with free(). */
char *text_of(struct input input);
