/* The formulas of a scenario: numbers, registers by name, name.BIT, `running`, ( ) * / + - < >. */
#pragma once

#include "config/arena.h"
#include "config/notation.h"
#include "protocol/device/node.h"

enum {
    FORMULA_MAX_LENGTH = 200 /* in bytes, which also bounds its depth */
};

/* What a formula may refer to. It borrows the node, and the registers that `find` gives. */
struct formula_scope {
    const struct ttc_node *node; /* for `running`, and the byte order */
    const void *context;
    /* A register that holds a number or a bool; else NULL, with a reason. */
    const struct ttc_register *(*find)(const void *context, const char *name, struct reason *why);
};

struct formula;

/* The formula belongs to the arena. NULL, with a reason, if the text is not one. */
const struct formula *formula_parse(const char *text, const struct formula_scope *scope,
                                    struct arena *arena, struct reason *why);

/* From the registers' present values. A division by zero gives 0. */
double formula_evaluate(const struct formula *formula);

/* Letters of any script, digits and _; no digit first; not `running`. */
bool formula_is_name(const char *text);
