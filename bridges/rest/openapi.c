#include "bridges/rest/openapi.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>
#include <yaml.h>

#include "bridges/rest/embedded.h"

static void write_merged(const char *prefix, const char *key, struct json_writer *json);

static bool is_literal(const char *text)
{
    const char *digits = text + (text[0] == '-');
    return strcmp(text, "true") == 0 || strcmp(text, "false") == 0 || strcmp(text, "null") == 0 ||
           (isdigit((unsigned char)digits[0]) && digits[strspn(digits, "0123456789.")] == '\0');
}

static void write_scalar(const yaml_node_t *node, const char *key, struct json_writer *json)
{
    const char *text = (const char *)node->data.scalar.value;
    if (strcmp((const char *)node->tag, "!merge") == 0) {
        write_merged(text, key, json);
    } else if (strcmp((const char *)node->tag, "!version") == 0) {
        json_string(json, key, TTGATE_VERSION);
    } else if (node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE && is_literal(text)) {
        json_raw(json, key, text, node->data.scalar.length);
    } else {
        json_string(json, key, text);
    }
}

static void write_node(yaml_document_t *document, int id, const char *key,
                       struct json_writer *json);

static void write_members(yaml_document_t *document, const yaml_node_t *mapping,
                          struct json_writer *json)
{
    for (const yaml_node_pair_t *pair = mapping->data.mapping.pairs.start;
         pair < mapping->data.mapping.pairs.top; pair++) {
        const yaml_node_t *key = yaml_document_get_node(document, pair->key);
        write_node(document, pair->value, (const char *)key->data.scalar.value, json);
    }
}

static void write_node(yaml_document_t *document, int id, const char *key, struct json_writer *json)
{
    const yaml_node_t *node = yaml_document_get_node(document, id);
    if (node->type == YAML_MAPPING_NODE) {
        json_begin_object(json, key);
        write_members(document, node, json);
        json_end_object(json);
    } else if (node->type == YAML_SEQUENCE_NODE) {
        json_begin_array(json, key);
        for (const yaml_node_item_t *item = node->data.sequence.items.start;
             item < node->data.sequence.items.top; item++) {
            write_node(document, *item, NULL, json);
        }
        json_end_array(json);
    } else {
        write_scalar(node, key, json);
    }
}

static void write_file_members(const struct embedded_file *file, struct json_writer *json)
{
    yaml_parser_t parser;
    yaml_document_t document;

    yaml_parser_initialize(&parser);
    yaml_parser_set_input_string(&parser, file->bytes, *file->size);
    if (yaml_parser_load(&parser, &document)) {
        write_members(&document, yaml_document_get_root_node(&document), json);
        yaml_document_delete(&document);
    }
    assert(parser.error == YAML_NO_ERROR);
    yaml_parser_delete(&parser);
}

static void write_merged(const char *prefix, const char *key, struct json_writer *json)
{
    json_begin_object(json, key);
    for (const struct embedded_file *file = embedded_files; file->name; file++) {
        if (strncmp(file->name, prefix, strlen(prefix)) == 0) {
            write_file_members(file, json);
        }
    }
    json_end_object(json);
}

void openapi_write(struct json_writer *json)
{
    write_merged("openapi/document.yaml", NULL, json);
}
