#include "bridges/common/spool/record.h"

#include <assert.h>
#include <endian.h>
#include <string.h>

struct header {
    uint32_t size;
    uint32_t count;
    uint64_t boot;
    uint64_t first_seq;
};

_Static_assert(sizeof(struct header) == 24, "the header is stored as it is");

enum {
    OVERHEAD = sizeof(struct header) + 2
};

size_t record_encoded_size(const struct record_label *label, size_t size)
{
    return OVERHEAD + strlen(label->stream) + size;
}

uint8_t *record_encode(uint8_t *out, const struct record_label *label, size_t size)
{
    const struct header header = {htole32((uint32_t)size), htole32(label->count),
                                  htole64(label->boot), htole64(label->first_seq)};
    size_t stream_length = strlen(label->stream);

    assert(stream_length < RECORD_STREAM_SIZE && label->count > 0);
    out = mempcpy(out, &header, sizeof header);
    *out++ = (uint8_t)stream_length;
    return mempcpy(out, label->stream, stream_length + 1);
}

size_t record_decode(const uint8_t *bytes, size_t available, struct record *record)
{
    struct header header;

    if (available < OVERHEAD) {
        return 0;
    }
    memcpy(&header, bytes, sizeof header);
    size_t start = (size_t)OVERHEAD + bytes[sizeof header];
    size_t size = le32toh(header.size);
    if (start >= OVERHEAD + RECORD_STREAM_SIZE || start > available || size > available - start ||
        memchr(bytes + OVERHEAD - 1, '\0', start - OVERHEAD + 1) != bytes + start - 1 ||
        header.count == 0) {
        return 0;
    }
    record->label = (struct record_label){.stream = (const char *)bytes + sizeof header + 1,
                                          .boot = le64toh(header.boot),
                                          .first_seq = le64toh(header.first_seq),
                                          .count = le32toh(header.count)};
    record->data = bytes + start;
    record->size = size;
    return start + size;
}
