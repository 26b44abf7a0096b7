/* The cell that names a tag's values: 0=off|1=on. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "config/cell_text.h"
#include "config/tag_row.h"
#include "config/text_encoding.h"

enum {
    MAX_LABELS = 256,
    MAX_LABEL_LENGTH = 200,
};

/* Ends `text` at the first of the marks, and returns what follows. NULL if it has none. */
static char *cut_at(char *text, const char *const *marks)
{
    for (; *text != '\0'; text++) {
        for (const char *const *mark = marks; *mark; mark++) {
            if (*text == **mark && strncmp(text, *mark, strlen(*mark)) == 0) {
                *text = '\0';
                return text + strlen(*mark);
            }
        }
    }
    return NULL;
}

static bool parse_raw(const char *text, int64_t *raw)
{
    char *end;
    errno = 0;
    *raw = strtoll(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
    return end != text && *end == '\0' && errno == 0;
}

static bool type_holds(struct ttc_type type, int64_t raw)
{
    if (type.kind == TTC_SIGNED) {
        return raw >= ttc_number_min(type).i && raw <= ttc_number_max(type).i;
    }
    return raw >= 0 && (uint64_t)raw <= ttc_number_max(type).u;
}

/* With "0=off,1=on" or "0:off 1:on" the first label would swallow the second. */
static bool holds_next_label(const char *text, bool by_colon)
{
    bool has_colon = strchr(text, ':') || strstr(text, "：");
    bool has_sign = strchr(text, '=') || strstr(text, "＝") || (by_colon && has_colon);

    return has_sign && (strpbrk(text, ",/ ") || strstr(text, "，") || strstr(text, "、"));
}

static bool read_label(const struct tag_row *row, struct ttc_type type, char *item,
                       struct ttc_tag_label *label)
{
    bool by_colon = !strchr(item, '=') && !strstr(item, "＝");
    char *text = cut_at(item, (const char *const[]){"=", ":", "＝", "：", NULL});
    const char *raw = cell_fold(cell_trim(item));

    *label = (struct ttc_tag_label){.text = ""};
    if (!text || !parse_raw(raw, &label->raw)) {
        return tag_row_error(row,
                             "labels has \"%.40s\" where a whole number and = should be; write "
                             "as in 0=off|1=on",
                             raw);
    }
    text = cell_trim(text);
    size_t length = strlen(text);
    if (length == 0 || length > MAX_LABEL_LENGTH || !text_is_printable(text, length) ||
        holds_next_label(text, by_colon)) {
        return tag_row_error(row,
                             "the label of %s must be 1 to %d bytes of text, with | before the "
                             "next; write as in 0=off|1=on",
                             raw, MAX_LABEL_LENGTH);
    }
    if (type.size > 0 && !type_holds(type, label->raw)) {
        return tag_row_error(row, "labels has the value %s, which %s cannot hold; remove it", raw,
                             row->cells[COLUMN_TYPE]);
    }
    label->text = arena_copy(row->arena, text, length);
    return true;
}

static bool is_new(const struct tag_row *row, const struct ttc_tag_label *labels, size_t index)
{
    for (size_t i = 0; i < index; i++) {
        if (labels[i].raw == labels[index].raw) {
            return tag_row_error(row, "labels names the value %lld twice; keep one",
                                 (long long)labels[i].raw);
        }
        if (strcmp(labels[i].text, labels[index].text) == 0) {
            return tag_row_error(row, "the label \"%s\" stands for two values; make them differ",
                                 labels[i].text);
        }
    }
    return true;
}

/* tag->type has the size 0 if its own cell was wrong. */
void tag_row_read_labels(struct tag_row *row, struct ttc_tag *tag)
{
    static const char *const separators[] = {"|", ";", "\n", "｜", "；", NULL};
    struct ttc_tag_label labels[MAX_LABELS];
    size_t count = 0;

    if (*row->cells[COLUMN_LABELS] != '\0' && tag->type.kind > TTC_SIGNED) {
        tag_row_error(row, "labels are for bool and whole numbers, not for %s; leave them empty",
                      row->cells[COLUMN_TYPE]);
        return;
    }
    for (char *item = row->cells[COLUMN_LABELS], *rest; item; item = rest) {
        rest = cut_at(item, separators);
        if (*cell_trim(item) == '\0') {
            continue;
        }
        if (count == MAX_LABELS) {
            tag_row_error(row, "more than %d labels; use fewer", MAX_LABELS);
            return;
        }
        if (!read_label(row, tag->type, item, &labels[count]) || !is_new(row, labels, count)) {
            return;
        }
        count++;
    }
    if (count > 0) {
        tag->labels = memcpy(arena_allocate(row->arena, count, sizeof *labels), labels,
                             count * sizeof *labels);
        tag->label_count = (uint16_t)count;
    }
}
