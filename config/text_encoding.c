#include "config/text_encoding.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

#define UTF8_MARK "\xEF\xBB\xBF"

enum {
    SNIFFED_BYTES = 512,
    MAX_GROWTH = 3, /* one byte of a code page becomes at most three of UTF-8 */
};

static const char *marked_encoding(struct file_bytes file)
{
    static const struct {
        const char *mark;
        size_t length;
        const char *encoding;
    } marks[] = {
        {UTF8_MARK, 3, "UTF-8"},         {"\xFF\xFE\0\0", 4, "UTF-32LE"},
        {"\0\0\xFE\xFF", 4, "UTF-32BE"}, {"\xFF\xFE", 2, "UTF-16LE"},
        {"\xFE\xFF", 2, "UTF-16BE"},     {"\x84\x31\x95\x33", 4, "GB18030"},
    };
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        if (file.size >= marks[i].length &&
            memcmp(file.bytes, marks[i].mark, marks[i].length) == 0) {
            return marks[i].encoding;
        }
    }
    return NULL;
}

const char *text_evident_encoding(struct file_bytes file)
{
    const char *marked = marked_encoding(file);
    size_t sniffed = file.size < SNIFFED_BYTES ? file.size : SNIFFED_BYTES;
    size_t zeros[2] = {0, 0};

    if (marked) {
        return marked;
    }
    for (size_t i = 0; i < sniffed; i++) {
        zeros[i % 2] += file.bytes[i] == 0;
    }
    /* In UTF-16 the high byte of each ASCII character is zero, and hardly any low byte. */
    for (size_t high = 0; high < 2; high++) {
        if (zeros[high] > sniffed / 16 + 1 && zeros[high] > 4 * zeros[1 - high]) {
            return high == 0 ? "UTF-16BE" : "UTF-16LE";
        }
    }
    return NULL;
}

static bool open_converter(const char *encoding, iconv_t *converter)
{
    /* "" would mean the locale's encoding, and "//IGNORE" would drop what does not fit. */
    if (*encoding == '\0' || strchr(encoding, '/')) {
        return false;
    }
    *converter = iconv_open("UTF-8", encoding);
    return (intptr_t)*converter != -1;
}

bool text_encoding_is_known(const char *encoding)
{
    iconv_t converter;
    return open_converter(encoding, &converter) && iconv_close(converter) == 0;
}

/* Drops marks, unifies line ends and counts lines, in place. False at a NUL or invalid UTF-8. */
static bool tidy(struct decoded_text *decoded)
{
    const char *next = decoded->text;
    const char *end = next + decoded->length;
    char *out = decoded->text;

    while (next < end) {
        size_t length = notation_utf8_length(next, (size_t)(end - next));
        if (length == 0 || *next == '\0') {
            return false;
        }
        if (*next == '\r' || *next == '\n') {
            /* CR CR LF is what a CRLF file becomes when it is converted once more. */
            next += strncmp(next, "\r\r\n", 3) == 0 ? 2 : strncmp(next, "\r\n", 2) == 0;
            *out++ = '\n';
            decoded->bad_line++;
        } else if (length != 3 || memcmp(next, UTF8_MARK, 3) != 0) {
            memmove(out, next, length);
            out += length;
        }
        next += length;
    }
    *out = '\0';
    decoded->length = (size_t)(out - decoded->text);
    return true;
}

bool text_decode(struct file_bytes file, const char *encoding, struct arena *arena,
                 struct decoded_text *decoded)
{
    iconv_t converter;
    size_t room = file.size * MAX_GROWTH;
    char *in = (char *)file.bytes;
    char *out = arena_allocate(arena, room + 1, 1);

    *decoded = (struct decoded_text){.text = out, .bad_line = 1};
    if (!open_converter(encoding, &converter)) {
        return false;
    }
    bool converted = file.size == 0 || iconv(converter, &in, &file.size, &out, &room) != (size_t)-1;
    iconv(converter, NULL, NULL, &out, &room);
    iconv_close(converter);
    decoded->length = (size_t)(out - decoded->text);
    return tidy(decoded) && converted;
}

bool text_is_printable(const char *text, size_t length)
{
    for (size_t at = 0, size; at < length; at += size) {
        size = notation_utf8_length(text + at, length - at);
        uint32_t code = (unsigned char)text[at] & (size > 1 ? 0x7FU >> size : 0x7FU);
        for (size_t i = 1; i < size; i++) {
            code = code << 6 | ((unsigned char)text[at + i] & 0x3FU);
        }
        bool control = code < 0x20 || (code >= 0x7F && code <= 0x9F);
        bool noncharacter = (code >= 0xFDD0 && code <= 0xFDEF) || (code & 0xFFFE) == 0xFFFE;
        if (size == 0 || control || noncharacter) {
            return false;
        }
    }
    return true;
}
