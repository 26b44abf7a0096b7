#include "config/tag_encoding.h"

#include <string.h>
#include <strings.h>

#include "config/tag_columns.h"
#include "config/text_encoding.h"

#define CHINESE "GB18030" /* which holds GBK and GB2312 */
#define WESTERN "WINDOWS-1252"

enum {
    SAMPLE_LENGTH = 24
};

struct reading {
    const char *place;
    struct file_bytes file;
    struct arena *arena;
    struct findings *findings;
};

/* The first piece of a text that is not ASCII, to show how an encoding reads it. */
struct sample {
    size_t line; /* 0: all is ASCII */
    char text[SAMPLE_LENGTH + 4];
};

static struct sample sample_of(const char *text)
{
    struct sample sample = {.line = 1};
    size_t length = 0;

    for (; (unsigned char)*text < 0x80; text++) {
        if (*text == '\0') {
            return (struct sample){0};
        }
        sample.line += *text == '\n';
    }
    while (length < SAMPLE_LENGTH && !strchr(",;\t\n\"", text[length])) {
        length += notation_utf8_length(text + length, 4);
    }
    memcpy(sample.text, text, length);
    return sample;
}

const char *tag_encoding_name(const char *setting)
{
    if (strcasecmp(setting, "gbk") == 0 || strcasecmp(setting, "gb2312") == 0) {
        return CHINESE;
    }
    return text_encoding_is_known(setting) ? setting : NULL;
}

static bool is_workbook(struct file_bytes file)
{
    static const char *const starts[] = {"PK\x03\x04", "\xD0\xCF\x11\xE0", "<?xml", "<html"};

    for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
        size_t length = strlen(starts[i]);
        if (file.size >= length && memcmp(file.bytes, starts[i], length) == 0) {
            return true;
        }
    }
    return false;
}

static const char *try_encoding(const struct reading *reading, const char *encoding)
{
    struct decoded_text decoded;
    return text_decode(reading->file, encoding, reading->arena, &decoded) ? decoded.text : NULL;
}

/* A few Chinese words in GBK are valid UTF-8 by chance: then every character has two high bytes,
 * and some lie beyond the Latin letters. Units bring the Greek mu and omega into real UTF-8. */
static bool could_be_chinese(const char *utf8)
{
    bool exotic = false;

    for (const unsigned char *next = (const unsigned char *)utf8; *next != '\0'; next++) {
        if (*next >= 0xE0 || (*next >= 0x80 && *next <= 0xA0)) {
            return false;
        }
        exotic |= *next >= 0xC6 && !(*next == 0xCE && (next[1] == 0xBC || next[1] == 0xA9));
    }
    return exotic;
}

static void refuse_ambiguous(const struct reading *reading, const char *chinese, const char *other,
                             const char *other_name)
{
    struct sample sample = sample_of(chinese);
    findings_error(reading->findings, reading->place, sample.line,
                   "the bytes fit more than one encoding: \"%s\" in gbk, \"%s\" in %s; set "
                   "tags_encoding to the right one, or save the file as \"CSV UTF-8\"",
                   sample.text, sample_of(other).text, other_name);
}

static bool is_mostly_utf8(struct file_bytes file)
{
    size_t wide = 0;
    size_t invalid = 0;

    for (size_t at = 0; at < file.size;) {
        size_t length = notation_utf8_length((const char *)file.bytes + at, file.size - at);
        wide += length > 1;
        invalid += length == 0;
        at += length > 0 ? length : 1;
    }
    return wide > invalid;
}

static const char *decode_code_page(const struct reading *reading, size_t first_line_not_utf8)
{
    const char *chinese = try_encoding(reading, CHINESE);
    const char *western = try_encoding(reading, WESTERN);

    if (chinese && tag_columns_exist(chinese) && western && !tag_columns_exist(western)) {
        return chinese; /* its Chinese headings prove it */
    }
    if (is_mostly_utf8(reading->file) || memchr(reading->file.bytes, 0, reading->file.size)) {
        findings_error(reading->findings, reading->place, first_line_not_utf8,
                       "this line has a NUL, or a byte that is not UTF-8 like the rest; type it "
                       "again, or set tags_encoding if the file is in a code page");
        return NULL;
    }
    if (chinese && western) {
        refuse_ambiguous(reading, chinese, western, "windows-1252");
        return NULL;
    }
    const char *text = chinese ? chinese : western;
    if (!text) {
        findings_error(reading->findings, reading->place, first_line_not_utf8,
                       "this is not text in UTF-8, UTF-16, gbk or windows-1252; set tags_encoding, "
                       "or save the file as \"CSV UTF-8\"");
        return NULL;
    }
    /* Another code page would fit as well. */
    struct sample sample = sample_of(text);
    findings_warning(reading->findings, reading->place, sample.line,
                     "the file is not UTF-8 and was read as %s, which gives \"%s\"; confirm or "
                     "correct that with tags_encoding",
                     chinese ? "gbk" : "windows-1252", sample.text);
    return text;
}

static const char *decode_unmarked(const struct reading *reading)
{
    struct decoded_text utf8;

    if (!text_decode(reading->file, "UTF-8", reading->arena, &utf8)) {
        return decode_code_page(reading, utf8.bad_line);
    }
    const char *chinese = could_be_chinese(utf8.text) ? try_encoding(reading, CHINESE) : NULL;
    if (chinese) {
        refuse_ambiguous(reading, chinese, utf8.text, "utf-8");
        return NULL;
    }
    return utf8.text;
}

/* The setting may have outlived the file that it was made for. */
static void warn_if_utf8(const struct reading *reading, const char *text)
{
    const char *utf8 = try_encoding(reading, "UTF-8");

    if (utf8 && strcmp(utf8, text) != 0 && !could_be_chinese(utf8)) {
        struct sample sample = sample_of(text);
        findings_warning(reading->findings, reading->place, sample.line,
                         "tags_encoding gives \"%s\", but the file looks like UTF-8: \"%s\"; if "
                         "that is right, remove tags_encoding",
                         sample.text, sample_of(utf8).text);
    }
}

const char *tag_encoding_decode(const char *place, struct file_bytes file, const char *encoding,
                                struct arena *arena, struct findings *findings)
{
    const struct reading reading = {place, file, arena, findings};
    const char *evident = text_evident_encoding(file);
    struct decoded_text decoded;

    if (is_workbook(file)) {
        findings_error(findings, place, 0,
                       "this is a workbook, not CSV; open it, choose File > Save As > "
                       "\"CSV UTF-8\", and name that file in tags");
        return NULL;
    }
    if (!evident && !encoding) {
        return decode_unmarked(&reading);
    }
    if (!text_decode(file, evident ? evident : encoding, arena, &decoded)) {
        findings_error(findings, place, decoded.bad_line,
                       "this line is not %s text, as %s; %ssave the file as \"CSV UTF-8\"",
                       evident ? evident : encoding,
                       evident ? "the file's start is" : "tags_encoding says",
                       evident ? "" : "correct that, or ");
        return NULL;
    }
    if (!evident) {
        warn_if_utf8(&reading, decoded.text);
    }
    return decoded.text;
}
