/* Numbers as spreadsheets write them: 0.5, 0,5, 1 234,5, 1,234.5, 1E-03. */
#pragma once

#include "config/notation.h"

/* '.' or ',' if the cell can only be read with that decimal mark, and otherwise 0. */
char cell_number_proven_mark(const char *cell);

/* 1.234 and 1,234 are refused unless their mark is `decimal_mark`, the file's (0: unknown).
 * `what` names the column. The result is finite. */
bool cell_number_parse(const char *cell, const char *what, char decimal_mark, double *number,
                       struct reason *why);
