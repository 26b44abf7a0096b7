/* Loads the configuration from a YAML file, flags and the environment.
 * It blocks on the disk and shares no state, so any thread may call it. */
#pragma once

#include "config/config.h"
#include "config/findings.h"

/* A file that is compiled into the program. */
struct builtin_file {
    const char *name;
    const unsigned char *bytes;
    size_t size;
};

/* Flags add buses to the file's, and replace its mqtt.url, http.listen and id. */
struct config_source {
    const char *path;         /* -c FILE, or NULL */
    const char *const *buses; /* each --bus [NAME=]PORT */
    size_t bus_count;
    const char *mqtt_url;    /* --mqtt */
    const char *http_listen; /* --http */
    const char *id;          /* --id */
    const char *access;      /* --access, for the buses of --bus */
    bool allow_anonymous;    /* --allow-anonymous */
    /* Where given, `path` and the tag files that it names are looked up here, not on disk. */
    const struct builtin_file *builtin_files;
    size_t builtin_file_count;
};

/* Adds every mistake and warning to `findings`. Returns NULL if there was a mistake. */
struct config *config_load(const struct config_source *source, struct findings *findings);
void config_free(struct config *config);
