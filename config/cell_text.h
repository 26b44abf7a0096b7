/* Undoes what spreadsheets and input methods add to a cell. All work in place, on UTF-8. */
#pragma once

/* Drops white space at both ends: also the no-break, ideographic and zero-width kinds. */
char *cell_trim(char *cell);

/* For a cell that holds a code or a number, never for a name: full-width forms and the minus sign
 * become ASCII, and the marks that force text ('0x10 and ="0x10") go. */
char *cell_fold(char *cell);

/* Each run of line breaks and tabs becomes one space. */
char *cell_join_lines(char *cell);
