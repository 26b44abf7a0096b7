/* Sparkplug's changes from a damaged spool: each is whole, has a known type, and is
 * encoded to the very bytes that it came from. */
#include <string.h>

#include "bridges/sparkplug/format/change.h"
#include "tests/fuzz/rig/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct change change;

    for (size_t at = 0, taken; (taken = change_decode(data + at, size - at, &change));
         at += taken) {
        struct buffer again = {0};

        REQUIRE(taken <= size - at && datatype_name(change.sample.type));
        REQUIRE(change.sample.length <= TTC_TAG_MAX_SIZE);
        change_append(&again, &change);
        REQUIRE(again.size == taken && memcmp(again.bytes, data + at, taken) == 0);
        REQUIRE(change_decode(data + at, taken - 1, &change) == 0);
        buffer_free(&again);
    }
    return 0;
}
