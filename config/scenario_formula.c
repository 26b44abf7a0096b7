#include "config/scenario_formula.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "protocol/wire/state.h"

enum formula_kind {
    FORMULA_NUMBER,
    FORMULA_REGISTER,
    FORMULA_BIT,
    FORMULA_RUNNING,
    FORMULA_OPERATION,
};

struct formula {
    enum formula_kind kind;
    char symbol; /* of an operation */
    uint8_t bit;
    double number;
    const struct ttc_node *node;
    const struct ttc_register *reg;
    const struct formula *left;
    const struct formula *right;
};

struct parser {
    const char *next;
    const struct formula_scope *scope;
    struct arena *arena;
    struct reason *why;
};

/* From the loosest to the tightest. */
static const char *const levels[] = {"<>", "+-", "*/", NULL};

static const struct formula *parse_level(struct parser *parser, size_t level);

static size_t name_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_' ||
           (unsigned char)text[length] >= 0x80) {
        length++;
    }
    return isdigit((unsigned char)*text) ? 0 : length;
}

bool formula_is_name(const char *text)
{
    return *text && text[name_length(text)] == '\0' && strcmp(text, "running") != 0;
}

/* Takes the next character and returns it, if it is one of these. */
static char take(struct parser *parser, const char *symbols)
{
    parser->next += strspn(parser->next, " \t\n");
    if (*parser->next == '\0' || !strchr(symbols, *parser->next)) {
        return '\0';
    }
    return *parser->next++;
}

static const struct formula *expected(const struct parser *parser, const char *what)
{
    if (*parser->next == '\0') {
        reason_set(parser->why, "the formula ends too soon; add %s", what);
    } else {
        reason_set(parser->why, "the formula needs %s before \"%s\"%s", what, parser->next,
                   isascii(*parser->next) ? "" : "; write signs and spaces in plain ASCII");
    }
    return NULL;
}

static const struct formula *keep(const struct parser *parser, struct formula formula)
{
    struct formula *kept = arena_allocate(parser->arena, 1, sizeof *kept);
    *kept = formula;
    kept->node = parser->scope->node;
    return kept;
}

static const struct formula *combine(const struct parser *parser, const struct formula *left,
                                     char symbol, const struct formula *right)
{
    struct formula operation = {
        .kind = FORMULA_OPERATION, .symbol = symbol, .left = left, .right = right};
    return right ? keep(parser, operation) : NULL;
}

static const struct formula *parse_name(struct parser *parser, size_t length)
{
    char name[FORMULA_MAX_LENGTH + 1];
    char *end;

    snprintf(name, sizeof name, "%.*s", (int)length, parser->next);
    parser->next += length;
    if (strcmp(name, "running") == 0) {
        return keep(parser, (struct formula){.kind = FORMULA_RUNNING});
    }
    const struct ttc_register *reg = parser->scope->find(parser->scope->context, name, parser->why);
    if (!reg) {
        return NULL;
    }
    if (parser->next[0] != '.' || !isdigit((unsigned char)parser->next[1])) {
        return keep(parser, (struct formula){.kind = FORMULA_REGISTER, .reg = reg});
    }
    unsigned long bit = strtoul(parser->next + 1, &end, 10);
    parser->next = end;
    if (bit >= 8UL * reg->type.size) {
        reason_set(parser->why, "%s has no bit %lu; its highest is %d", name, bit,
                   8 * reg->type.size - 1);
        return NULL;
    }
    return keep(parser, (struct formula){.kind = FORMULA_BIT, .reg = reg, .bit = (uint8_t)bit});
}

static const struct formula *parse_operand(struct parser *parser)
{
    char *end;

    if (take(parser, "-")) {
        const struct formula *zero = keep(parser, (struct formula){.kind = FORMULA_NUMBER});
        return combine(parser, zero, '-', parse_operand(parser));
    }
    if (take(parser, "(")) {
        const struct formula *inner = parse_level(parser, 0);
        return !inner || take(parser, ")") ? inner : expected(parser, "a \")\"");
    }
    size_t length = name_length(parser->next);
    if (length > 0) {
        return parse_name(parser, length);
    }
    double number = strtod(parser->next, &end);
    if (end == parser->next || !isfinite(number)) {
        return expected(parser, "a number or a register's name");
    }
    parser->next = end;
    return keep(parser, (struct formula){.kind = FORMULA_NUMBER, .number = number});
}

static const struct formula *parse_level(struct parser *parser, size_t level)
{
    if (!levels[level]) {
        return parse_operand(parser);
    }
    const struct formula *left = parse_level(parser, level + 1);
    while (left) {
        char symbol = take(parser, levels[level]);
        if (!symbol) {
            break;
        }
        left = combine(parser, left, symbol, parse_level(parser, level + 1));
    }
    return left;
}

const struct formula *formula_parse(const char *text, const struct formula_scope *scope,
                                    struct arena *arena, struct reason *why)
{
    struct parser parser = {text, scope, arena, why};

    if (strlen(text) > FORMULA_MAX_LENGTH) {
        reason_set(why, "the formula is longer than %d bytes; give a part a register of its own",
                   FORMULA_MAX_LENGTH);
        return NULL;
    }
    const struct formula *formula = parse_level(&parser, 0);
    return !formula || *parser.next == '\0' ? formula : expected(&parser, "one of + - * / < >");
}

static double operate(double left, char symbol, double right)
{
    switch (symbol) {
    case '+':
        return left + right;
    case '-':
        return left - right;
    case '*':
        return left * right;
    case '/':
        return right != 0 ? left / right : 0;
    case '<':
        return left < right;
    default:
        return left > right;
    }
}

double formula_evaluate(const struct formula *formula)
{
    const struct ttc_register *reg = formula->reg;
    enum ttc_byte_order order = formula->node->settings->byte_order;

    switch (formula->kind) {
    case FORMULA_REGISTER:
        return ttc_number_to_double(reg->type, ttc_number_load(reg->type, order, reg->value));
    case FORMULA_BIT:
        return (double)(ttc_load_unsigned(reg->value, reg->type.size, order) >> formula->bit & 1);
    case FORMULA_RUNNING:
        return ttc_state_of_code(formula->node->state) == TTC_STATE_RUNNING;
    case FORMULA_OPERATION:
        return operate(formula_evaluate(formula->left), formula->symbol,
                       formula_evaluate(formula->right));
    default:
        return formula->number;
    }
}
