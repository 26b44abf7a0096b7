#include "config/section_values.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "config/text_encoding.h"

#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-"

bool section_name(const struct yaml_value *value, const char **name)
{
    const char *text;

    if (!yaml_as_text(value, &text)) {
        return false;
    }
    if (text[strspn(text, NAME_CHARACTERS)] != '\0' || strlen(text) > CONFIG_MAX_NAME_LENGTH) {
        return yaml_error(value, "%s is \"%.80s\"; use at most %d of A-Z, a-z, 0-9, _ and -",
                          value->key, text, CONFIG_MAX_NAME_LENGTH);
    }
    *name = text;
    return true;
}

const char *section_fit_name(const struct loader *loader, const char *text, size_t length)
{
    char *name = arena_copy(loader->arena, text,
                            length < CONFIG_MAX_NAME_LENGTH ? length : CONFIG_MAX_NAME_LENGTH);
    for (char *next = name; *(next += strspn(next, NAME_CHARACTERS)) != '\0';) {
        *next = '-';
    }
    return *name != '\0' ? name : NULL;
}

static bool is_one_line(const char *text, size_t max_length)
{
    size_t length = strlen(text);
    return length > 0 && length <= max_length && text_is_printable(text, length);
}

bool section_line(const struct yaml_value *value, size_t max_length, const char **text)
{
    const char *given;

    if (!value || !yaml_as_text(value, &given)) {
        return false;
    }
    if (!is_one_line(given, max_length)) {
        yaml_error(value, "%s must be one line of UTF-8 text, of at most %zu bytes", value->key,
                   max_length);
        return false;
    }
    *text = given;
    return true;
}

const char *section_resolve(const struct loader *loader, const struct yaml_value *value,
                            const char *path)
{
    return user_file_resolve(value->line > 0 ? loader->source.path : NULL, path, loader->arena);
}

bool section_path(const struct loader *loader, const struct yaml_value *value, const char **path)
{
    const char *text;

    /* One line only: a key pasted in place of its path must not be quoted by a later finding. */
    if (!section_line(value, 4095, &text)) {
        return false;
    }
    *path = section_resolve(loader, value, text);
    return true;
}

bool section_readable_path(const struct loader *loader, const struct yaml_value *value,
                           const char **path)
{
    struct stat status;

    if (!section_path(loader, value, path)) {
        return false;
    }
    if (stat(*path, &status) != 0 || eaccess(*path, R_OK) != 0) {
        return yaml_error(value, "%s \"%s\" cannot be read: %s", value->key, *path,
                          strerror(errno));
    }
    return !S_ISDIR(status.st_mode) ||
           yaml_error(value, "%s \"%s\" is a folder; name a file", value->key, *path);
}

bool section_read_file(const struct loader *loader, const char *path, size_t max_size,
                       struct arena *arena, struct file_bytes *file, struct reason *why)
{
    if (!loader->source.builtin_files) {
        return user_file_read(path, max_size, arena, file, why);
    }
    for (size_t i = 0; i < loader->source.builtin_file_count; i++) {
        const struct builtin_file *builtin = &loader->source.builtin_files[i];
        if (strcmp(builtin->name, path) == 0) {
            *file = (struct file_bytes){builtin->bytes, builtin->size};
            return true;
        }
    }
    return reason_set(why, "is not among the built-in files");
}

/* The path is not quoted: it may be the secret itself, under the wrong key. */
static bool read_secret_file(const struct loader *loader, const struct yaml_value *value,
                             const char **secret)
{
    const char *path;
    struct file_bytes file = {0};
    struct decoded_text decoded;
    struct reason why;

    if (!section_path(loader, value, &path)) {
        return false;
    }
    if (!section_read_file(loader, path, CONFIG_MAX_SECRET_LENGTH, loader->arena, &file, &why)) {
        return yaml_error(value, "the file of %s %s", value->key, why.text);
    }
    const char *encoding = text_evident_encoding(file);
    bool is_text = text_decode(file, encoding ? encoding : "UTF-8", loader->arena, &decoded);
    while (is_text && decoded.length > 0 && decoded.text[decoded.length - 1] == '\n') {
        decoded.text[--decoded.length] = '\0';
    }
    if (!is_text || !is_one_line(decoded.text, CONFIG_MAX_SECRET_LENGTH)) {
        return yaml_error(value, "the file of %s must hold the secret alone, on one line",
                          value->key);
    }
    *secret = decoded.text;
    return true;
}

bool section_secret(const struct loader *loader, const struct yaml_value *map, const char *key,
                    const char **secret)
{
    const struct yaml_value *text = yaml_get(map, key);
    const struct yaml_value *file = yaml_get(map, arena_format(loader->arena, "%s_file", key));

    if (text && file) {
        return yaml_error(file, "both %s and %s_file are given; keep one", key, key);
    }
    return file ? read_secret_file(loader, file, secret)
                : section_line(text, CONFIG_MAX_SECRET_LENGTH, secret);
}

void section_certificate(const struct loader *loader, const struct yaml_value *map,
                         const char **cert_file, const char **key_file)
{
    const struct yaml_value *cert = yaml_get(map, "cert_file");
    const struct yaml_value *key = yaml_get(map, "key_file");

    section_readable_path(loader, cert, cert_file);
    section_readable_path(loader, key, key_file);
    if (!cert != !key) {
        yaml_error(cert ? cert : key, "cert_file and key_file go together; add %s",
                   cert ? "key_file" : "cert_file");
    }
}
