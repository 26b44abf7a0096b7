#include "config/yaml_tree.h"

#include <stdarg.h>
#include <string.h>
#include <strings.h>

#include <yaml.h>

#include "config/text_encoding.h"
#include "config/yaml_variables.h"

struct anchor {
    const char *name;
    const struct yaml_value *value;
    size_t weight; /* how many values it stands for */
};

struct builder {
    yaml_parser_t parser;
    yaml_event_t event; /* the current one */
    const char *text;
    const char *place;
    struct arena *arena;
    struct findings *findings;
    struct anchor anchors[YAML_MAX_ANCHORS];
    size_t anchor_count;
    size_t value_count;
    size_t expanded_size;
};

__attribute__((format(printf, 3, 0))) static void
report(const struct yaml_value *value, bool is_error, const char *format, va_list arguments)
{
    char message[800];
    vsnprintf(message, sizeof message, format, arguments);
    (is_error ? findings_error : findings_warning)(value->findings, value->place, value->line, "%s",
                                                   message);
}

bool yaml_error(const struct yaml_value *value, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(value, true, format, arguments);
    va_end(arguments);
    return false;
}

bool yaml_warning(const struct yaml_value *value, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(value, false, format, arguments);
    va_end(arguments);
    return false;
}

struct yaml_value *yaml_get(const struct yaml_value *map, const char *key)
{
    struct yaml_value *entry = map && map->kind == YAML_KIND_MAP ? map->first : NULL;
    while (entry && strcmp(entry->key, key) != 0) {
        entry = entry->next;
    }
    return entry;
}

static const char *syntax_cure(const char *text, const char *line)
{
    size_t length = strcspn(line, "\n");
    size_t so_far = (size_t)(line - text) + length;

    /* These make a key plain text, which YAML may notice only some lines later. */
    if (memmem(text, so_far, ":\u00A0", strlen(":\u00A0"))) {
        return "a no-break space follows a colon here or above; type a plain space";
    }
    if (memmem(line, length, "\uFF1A", strlen("\uFF1A"))) {
        return "type the colon in ASCII, with a space after it";
    }
    if (strncmp(line, "```", 3) == 0) {
        return "remove the lines of backticks, which belong to the page that this was copied from";
    }
    if (memchr(line, '\t', length)) {
        return "indent with spaces, not tabs";
    }
    if (memmem(line, length, "sim:", 4)) {
        return "write \"sim:\" in quotes";
    }
    if (memmem(line, length, "${", 2)) {
        return "write \"${NAME}\" in quotes";
    }
    return "check the indentation, and put quotes around a value that has any of : # [ ] { } @";
}

static void report_syntax(const struct builder *builder)
{
    const yaml_parser_t *parser = &builder->parser;
    bool by_offset = parser->error == YAML_READER_ERROR;
    const char *start = builder->text;
    size_t line = 0;
    char context[120] = "";

    for (const char *end; (end = strchr(start, '\n')) && end[1] != '\0'; start = end + 1, line++) {
        if (by_offset ? (size_t)(end - builder->text) >= parser->problem_offset
                      : line == parser->problem_mark.line) {
            break;
        }
    }
    if (parser->context && parser->context_mark.line != line) {
        snprintf(context, sizeof context, " (%s from line %zu)", parser->context,
                 parser->context_mark.line + 1);
    }
    findings_error(builder->findings, builder->place, line + 1, "not valid YAML: %s%s; %s",
                   parser->problem ? parser->problem : "out of memory", context,
                   by_offset ? "remove that character" : syntax_cure(builder->text, start));
}

static bool advance(struct builder *builder)
{
    yaml_event_delete(&builder->event);
    if (!yaml_parser_parse(&builder->parser, &builder->event)) {
        report_syntax(builder);
        return false;
    }
    return true;
}

static struct yaml_value *new_value(struct builder *builder, const char *key)
{
    struct yaml_value *value = arena_allocate(builder->arena, 1, sizeof *value);
    *value = (struct yaml_value){.key = key,
                                 .place = builder->place,
                                 .line = builder->event.start_mark.line + 1,
                                 .findings = builder->findings};
    return value;
}

static void read_scalar(struct builder *builder, struct yaml_value *value)
{
    const char *text = (const char *)builder->event.data.scalar.value;
    const char *tag = (const char *)builder->event.data.scalar.tag;
    bool plain = builder->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    struct reason why;

    value->kind = YAML_KIND_FAULTY;
    if (strlen(text) != builder->event.data.scalar.length) {
        yaml_error(value, "the value holds a NUL character; remove it");
    } else if (tag && *tag == '!') {
        yaml_error(value, "YAML reads a value that starts with ! as a tag; put it in quotes");
    } else if (plain && (*text == '\0' || !strcmp(text, "~") || !strcasecmp(text, "null"))) {
        value->kind = YAML_KIND_EMPTY;
    } else if (!strstr(text, "${")) {
        value->kind = YAML_KIND_TEXT;
        value->text = arena_copy(builder->arena, text, strlen(text));
    } else if ((value->text = yaml_expand_variables(text, builder->arena, &why))) {
        value->kind = YAML_KIND_TEXT;
        builder->expanded_size += strlen(value->text);
    } else {
        yaml_error(value, "%s", why.text);
    }
}

static void read_alias(struct builder *builder, struct yaml_value *value)
{
    for (size_t i = builder->anchor_count; i-- > 0;) {
        const struct anchor *anchor = &builder->anchors[i];
        if (strcmp(anchor->name, (const char *)builder->event.data.alias.anchor) == 0) {
            value->kind = anchor->value->kind;
            value->text = anchor->value->text;
            value->first = anchor->value->first;
            value->count = anchor->value->count;
            builder->value_count += anchor->weight;
            return;
        }
    }
    value->kind = YAML_KIND_FAULTY;
    yaml_error(value, "this *alias has no &anchor before it; if it is text, put it in quotes");
}

static bool read_value(struct builder *builder, struct yaml_value *value, unsigned depth);

static bool read_list(struct builder *builder, struct yaml_value *list, unsigned depth)
{
    list->kind = YAML_KIND_LIST;
    for (struct yaml_value **tail = &list->first; advance(builder); tail = &(*tail)->next) {
        if (builder->event.type == YAML_SEQUENCE_END_EVENT) {
            return true;
        }
        *tail = new_value(builder, list->key);
        list->count++;
        if (!read_value(builder, *tail, depth + 1)) {
            break;
        }
    }
    return false;
}

/* Keeps the first entry of each key. */
static bool add_entry(struct yaml_value *map, struct yaml_value *entry)
{
    struct yaml_value **tail = &map->first;
    for (; *tail; tail = &(*tail)->next) {
        if (strcmp((*tail)->key, entry->key) == 0) {
            yaml_error(entry, "key \"%.60s\" is already on line %zu; keep one of them", entry->key,
                       (*tail)->line);
            return true;
        }
    }
    *tail = entry;
    return ++map->count <= YAML_MAX_KEYS ||
           yaml_error(entry, "more than %d keys in one mapping; use fewer", YAML_MAX_KEYS);
}

/* Replaces `<<: *other` by those entries of the other mappings that this one lacks. */
static bool merge(struct builder *builder, struct yaml_value *map)
{
    struct yaml_value **link = &map->first;
    while (*link && strcmp((*link)->key, "<<") != 0) {
        link = &(*link)->next;
    }
    struct yaml_value *merged = *link;
    if (!merged) {
        return true;
    }
    *link = merged->next;
    merged->next = NULL;
    map->count--;
    const struct yaml_value *other = merged->kind == YAML_KIND_LIST ? merged->first : merged;
    for (; other; other = other->next) {
        if (other->kind != YAML_KIND_MAP) {
            return yaml_error(other, "<< takes the *alias of a mapping");
        }
        for (const struct yaml_value *entry = other->first; entry; entry = entry->next) {
            struct yaml_value *copy = new_value(builder, entry->key);
            *copy = *entry;
            copy->next = NULL;
            if (!yaml_get(map, copy->key) && !add_entry(map, copy)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_map(struct builder *builder, struct yaml_value *map, unsigned depth)
{
    map->kind = YAML_KIND_MAP;
    while (advance(builder)) {
        const yaml_event_t *event = &builder->event;
        if (event->type == YAML_MAPPING_END_EVENT) {
            return merge(builder, map);
        }
        struct yaml_value *entry = new_value(builder, "");
        if (event->type != YAML_SCALAR_EVENT) {
            return yaml_error(entry, "a key must be plain text; put a value that starts with [ or "
                                     "{ in quotes");
        }
        entry->key = arena_copy(builder->arena, (const char *)event->data.scalar.value,
                                event->data.scalar.length);
        if (!advance(builder) || !read_value(builder, entry, depth + 1) || !add_entry(map, entry)) {
            break;
        }
    }
    return false;
}

static const char *copy_anchor_name(struct builder *builder)
{
    const yaml_event_t *event = &builder->event;
    const yaml_char_t *name = NULL;

    if (event->type == YAML_SCALAR_EVENT) {
        name = event->data.scalar.anchor;
    } else if (event->type == YAML_SEQUENCE_START_EVENT) {
        name = event->data.sequence_start.anchor;
    } else if (event->type == YAML_MAPPING_START_EVENT) {
        name = event->data.mapping_start.anchor;
    }
    return name ? arena_format(builder->arena, "%s", (const char *)name) : NULL;
}

/* Reads the value that starts with the current event. False ends the parse. */
static bool read_value(struct builder *builder, struct yaml_value *value, unsigned depth)
{
    const char *anchor = copy_anchor_name(builder);
    size_t count_before = builder->value_count++;

    if (depth > YAML_MAX_DEPTH) {
        return yaml_error(value, "nested more than %d deep; flatten it", YAML_MAX_DEPTH);
    }
    if (builder->event.type == YAML_SCALAR_EVENT) {
        read_scalar(builder, value);
    } else if (builder->event.type == YAML_ALIAS_EVENT) {
        read_alias(builder, value);
    } else if (builder->event.type == YAML_SEQUENCE_START_EVENT
                   ? !read_list(builder, value, depth)
                   : !read_map(builder, value, depth)) {
        return false;
    }
    if (builder->value_count > YAML_MAX_VALUES) {
        return yaml_error(value, "more than %d values, with aliases counted in full; use fewer",
                          YAML_MAX_VALUES);
    }
    if (builder->expanded_size > YAML_MAX_FILE_SIZE) {
        return yaml_error(value, "variables add more than %d KiB to the file; use fewer",
                          YAML_MAX_FILE_SIZE / 1024);
    }
    if (anchor) {
        if (builder->anchor_count == YAML_MAX_ANCHORS) {
            return yaml_error(value, "more than %d anchors; use fewer", YAML_MAX_ANCHORS);
        }
        builder->anchors[builder->anchor_count++] =
            (struct anchor){anchor, value, builder->value_count - count_before};
    }
    return true;
}

/* Empty documents, such as a stray `---` leaves, do not count. */
static struct yaml_value *read_stream(struct builder *builder)
{
    struct yaml_value *root = new_value(builder, "the file");

    while (advance(builder)) {
        if (builder->event.type == YAML_STREAM_END_EVENT) {
            return root;
        }
        if (builder->event.type != YAML_DOCUMENT_START_EVENT) {
            continue;
        }
        if (!advance(builder)) {
            break;
        }
        struct yaml_value *document = new_value(builder, root->key);
        if (!read_value(builder, document, 1)) {
            break;
        }
        if (root->kind == YAML_KIND_EMPTY) {
            root = document;
        } else if (document->kind != YAML_KIND_EMPTY) {
            yaml_error(document, "a second YAML document starts here; remove the \"---\" above");
            break;
        }
    }
    return NULL;
}

struct yaml_value *yaml_tree_parse(const char *place, struct file_bytes file, struct arena *arena,
                                   struct findings *findings)
{
    const char *evident = text_evident_encoding(file);
    const char *encoding = evident ? evident : "UTF-8";
    struct builder builder = {
        .place = arena_format(arena, "%s", place), .arena = arena, .findings = findings};
    struct arena scratch = {0};
    struct decoded_text decoded;
    struct yaml_value *root = NULL;

    if (file.size > YAML_MAX_FILE_SIZE) {
        findings_error(findings, place, 0, "is larger than the limit of %d KiB",
                       YAML_MAX_FILE_SIZE / 1024);
    } else if (!text_decode(file, encoding, &scratch, &decoded)) {
        findings_error(findings, place, decoded.bad_line,
                       "this is not %s text; save the file as UTF-8", encoding);
    } else if (!yaml_parser_initialize(&builder.parser)) {
        findings_error(findings, place, 0, "out of memory");
    } else {
        builder.text = decoded.text;
        yaml_parser_set_input_string(&builder.parser, (unsigned char *)decoded.text,
                                     decoded.length);
        root = read_stream(&builder);
        yaml_event_delete(&builder.event);
        yaml_parser_delete(&builder.parser);
    }
    arena_free(&scratch);
    return root;
}

struct yaml_value *yaml_tree_load(const char *path, struct arena *arena, struct findings *findings)
{
    struct arena scratch = {0};
    struct file_bytes file;
    struct reason why;
    struct yaml_value *root = NULL;

    if (user_file_read(path, YAML_MAX_FILE_SIZE, &scratch, &file, &why)) {
        root = yaml_tree_parse(path, file, arena, findings);
    } else {
        findings_error(findings, path, 0, "%s", why.text);
    }
    arena_free(&scratch);
    return root;
}
