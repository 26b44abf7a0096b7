#include "config/spelling.h"

#include <ctype.h>
#include <stdbool.h>

enum {
    MAX_LENGTH = 40
};

static size_t least(size_t first, size_t second)
{
    return first < second ? first : second;
}

static bool same(char first, char second)
{
    return tolower((unsigned char)first) == tolower((unsigned char)second);
}

size_t spelling_distance(const char *first, size_t first_length, const char *second,
                         size_t second_length)
{
    size_t rows = least(first_length, MAX_LENGTH);
    size_t columns = least(second_length, MAX_LENGTH);
    unsigned char edits[MAX_LENGTH + 1][MAX_LENGTH + 1] = {{0}};

    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0) {
                best = least(edits[i - 1][j], edits[i][j - 1]) + 1;
                best = least(best,
                             edits[i - 1][j - 1] + (same(first[i - 1], second[j - 1]) ? 0U : 1U));
            }
            if (i > 1 && j > 1 && same(first[i - 1], second[j - 2]) &&
                same(first[i - 2], second[j - 1])) {
                best = least(best, edits[i - 2][j - 2] + 1U);
            }
            edits[i][j] = (unsigned char)best;
        }
    }
    return edits[rows][columns];
}
