/* The parts of config_load, for config/ alone. Each reads one section of the tree into the
 * configuration, and reports its mistakes. An absent section is NULL. */
#pragma once

#include "config/load.h"
#include "config/yaml_fields.h"

struct loader {
    struct config_source source; /* its path may have come from TTGATE_CONFIG */
    struct arena *arena;         /* owns the configuration */
    struct findings *findings;
    struct config *config;
};

/* Puts what flags and the environment say into the tree, each value with its own place. */
void overrides_apply(const struct loader *loader, struct yaml_value *root);

/* Warns of the variables that are set but do nothing beside this file: whoever set
 * TTGATE_ACCESS=listen must not believe that it holds. */
void overrides_warn_of_unused(const struct loader *loader, struct file_bytes file);

/* NULL if the variable is unset or empty: Compose passes those that it lacks as empty. */
const char *overrides_variable(const char *name);

void bus_section_read(const struct loader *loader, const struct yaml_value *buses);
void host_keys_read(const struct yaml_value *bus, struct ttc_host_settings *host);
void http_section_read(const struct loader *loader, const struct yaml_value *section);

/* In this order, and after the id. */
void mqtt_section_read(const struct loader *loader, const struct yaml_value *section);
void sparkplug_section_read(const struct loader *loader, const struct yaml_value *section);
