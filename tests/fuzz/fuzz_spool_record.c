/* A block from a damaged spool: each record lies inside it, is not taken when cut short, and is
 * encoded to the very bytes that it came from. */
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"
#include "bridges/common/spool/record.h"
#include "tests/fuzz/rig/fuzz.h"

static void check_record(const struct record *record, const uint8_t *bytes, size_t size)
{
    struct record shorter;

    REQUIRE(record->label.count > 0 && strlen(record->label.stream) < RECORD_STREAM_SIZE);
    REQUIRE((const uint8_t *)record->data + record->size == bytes + size);
    REQUIRE(record_decode(bytes, size - 1, &shorter) == 0);
    REQUIRE(record_encoded_size(&record->label, record->size) == size);

    uint8_t *again = must_allocate(size, 1);
    memcpy(record_encode(again, &record->label, record->size), record->data, record->size);
    REQUIRE(memcmp(again, bytes, size) == 0);
    free(again);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct record record;

    for (size_t at = 0, taken; (taken = record_decode(data + at, size - at, &record));
         at += taken) {
        REQUIRE(taken <= size - at);
        check_record(&record, data + at, taken);
    }
    return 0;
}
