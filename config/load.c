#include "config/load.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

#include "config/section_values.h"

enum {
    FORMAT_VERSION = 1,
    DEFAULT_SPOOL_MB = 256,
    MAX_SPOOL_MB = 1024 * 1024,
};

/* The configuration lives in its own arena. */
struct owned_config {
    struct config config; /* first, so that config_free can find the rest */
    struct arena arena;
};

static struct yaml_value *read_root(const struct loader *loader)
{
    const char *path = loader->source.path;
    struct yaml_value *root = NULL;
    struct arena scratch = {0};
    struct file_bytes file;
    struct reason why;

    if (!path) {
        root = arena_allocate(loader->arena, 1, sizeof *root);
        *root = (struct yaml_value){
            .key = "the configuration", .place = "ttgate", .findings = loader->findings};
    } else if (section_read_file(loader, path, YAML_MAX_FILE_SIZE, &scratch, &file, &why)) {
        root = yaml_tree_parse(path, file, loader->arena, loader->findings);
        overrides_warn_of_unused(loader, file);
    } else {
        findings_error(loader->findings, path, 0, "%s", why.text);
    }
    arena_free(&scratch);
    return root;
}

static bool takes_commands(const struct yaml_value *section)
{
    const struct yaml_value *value = yaml_get(section, "commands");
    struct findings unheard = {0}; /* the section reports a wrong value itself */
    bool commands = false;

    if (value) {
        struct yaml_value quiet = *value;
        quiet.findings = &unheard;
        yaml_as_bool(&quiet, &commands);
        findings_free(&unheard);
    }
    return commands;
}

static const char *read_id(const struct loader *loader, const struct yaml_value *root)
{
    const struct yaml_value *value = yaml_get(root, "id");
    const char *required = overrides_variable("TTGATE_REQUIRE_ID");
    char host[HOST_NAME_MAX + 1] = "";

    gethostname(host, sizeof host - 1);
    const char *id = section_fit_name(loader, host, strcspn(host, "."));
    if (value) {
        section_name(value, &id);
    } else if (required && strcmp(required, "0") != 0) {
        yaml_error(root, "an id is needed, since a container's host name changes; set TTGATE_ID, "
                         "or add \"id: NAME\" to the configuration");
    } else if (takes_commands(yaml_get(root, "mqtt")) ||
               takes_commands(yaml_get(root, "sparkplug"))) {
        yaml_error(root, "commands need an id, since two machines with one host name would both "
                         "obey them; add \"id: NAME\"");
    }
    return id ? id : "ttgate";
}

static void read_sections(const struct loader *loader, struct yaml_value *root)
{
    struct config *config = loader->config;

    if (!yaml_version_is_readable(root, FORMAT_VERSION) ||
        !yaml_as_map(root, "version id state_dir spool_mb buses mqtt sparkplug http")) {
        return;
    }
    overrides_apply(loader, root);
    config->id = read_id(loader, root);
    section_path(loader, yaml_get(root, "state_dir"), &config->state_dir);
    config->spool_mb = DEFAULT_SPOOL_MB;
    yaml_as_count(yaml_get(root, "spool_mb"), 1, MAX_SPOOL_MB, &config->spool_mb);

    const struct yaml_value *buses = yaml_get(root, "buses");
    if (!buses || (yaml_as_list(buses) && buses->count == 0)) {
        yaml_error(buses ? buses : root, "there is no bus; %s",
                   loader->source.path ? "add \"buses: [{port: can0}]\""
                                       : "give -c FILE or --bus PORT, or set TTGATE_BUS");
    } else if (buses->kind == YAML_KIND_LIST) {
        bus_section_read(loader, buses);
    }
    mqtt_section_read(loader, yaml_get(root, "mqtt"));
    sparkplug_section_read(loader, yaml_get(root, "sparkplug"));
    http_section_read(loader, yaml_get(root, "http"));
}

struct config *config_load(const struct config_source *source, struct findings *findings)
{
    struct arena arena = {0};
    struct owned_config *owned = arena_allocate(&arena, 1, sizeof *owned);
    struct loader loader = {*source, &arena, findings, &owned->config};
    size_t errors_before = findings->error_count;

    if (!source->path) {
        loader.source.path = overrides_variable("TTGATE_CONFIG");
    }
    struct yaml_value *root = read_root(&loader);
    if (root) {
        read_sections(&loader, root);
    }
    if (findings->error_count > errors_before) {
        arena_free(&arena);
        return NULL;
    }
    owned->arena = arena;
    return &owned->config;
}

void config_free(struct config *config)
{
    if (config) {
        struct arena arena = ((struct owned_config *)config)->arena;
        arena_free(&arena);
    }
}
