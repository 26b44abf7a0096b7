/* Turns the bytes of a file, as an editor or a spreadsheet saved it, into UTF-8. */
#pragma once

#include "config/user_file.h"

struct decoded_text {
    char *text; /* UTF-8 with no mark and no NUL but the last; every line ends in \n alone */
    size_t length;
    size_t bad_line; /* after a failure: the first line that does not fit the encoding */
};

/* The encoding that a byte-order mark, or the zero bytes of UTF-16 without one, prove. Or NULL. */
const char *text_evident_encoding(struct file_bytes file);

/* True if iconv knows the name. */
bool text_encoding_is_known(const char *encoding);

/* False if the bytes are not text in that encoding. The text belongs to the arena. */
bool text_decode(struct file_bytes file, const char *encoding, struct arena *arena,
                 struct decoded_text *decoded);

/* True for UTF-8 with no control character and no noncharacter, which brokers refuse. */
bool text_is_printable(const char *text, size_t length);
