#include <stdlib.h>
#include <string.h>

#include "config/load.h"
#include "config/tag_file.h"
#include "gateway/subcommand.h"
#include "gateway/tags/bus_log.h"
#include "gateway/tags/dbc_text.h"
#include "gateway/tags/options.h"
#include "protocol/wire/heartbeat.h"

enum {
    FIRST_RESERVED_DEVICE = 0x70
};

static void take_frame(void *messages, const struct ttc_frame *frame)
{
    dbc_messages_add_seen(messages, frame);
}

/* A tag file does not say who produces a value in system space. Where neither a flag nor a log
 * does, anyone may. */
static struct ttc_device_set producers_of(const struct tags_options *options,
                                          const struct bus_config *bus)
{
    struct ttc_device_set producers = options->producers;

    if (!options->has_producers && !options->log) {
        for (unsigned device = 0; device < FIRST_RESERVED_DEVICE; device++) {
            ttc_device_set_put(&producers, (uint8_t)device,
                               !ttc_device_is_multicast((uint8_t)device, &bus->host.groups));
        }
    }
    return producers;
}

/* Returns how many tags no message has. */
static size_t count_absent(const struct dbc_messages *messages, struct arena *arena)
{
    bool *is_used = arena_allocate(arena, messages->signals.count, sizeof *is_used);
    const struct bus_config *bus = messages->bus;
    size_t absent = 0;

    for (size_t i = 0; i < messages->count; i++) {
        struct dbc_signals signals = messages->items[i].signals;
        memset(is_used + (signals.items - messages->signals.items), true, signals.count);
    }
    for (size_t i = 0; i < messages->signals.count; i++) {
        const struct dbc_signal *signal = &messages->signals.items[i];
        absent += !is_used[i] && signal->address == signal->tag->address &&
                  !ttc_range_touches_heartbeat(signal->address, 1, bus->host.root_protocol);
    }
    return absent;
}

static int write_messages(const char *program, const struct dbc_messages *messages,
                          struct arena *arena)
{
    if (messages->overflowed) {
        fprintf(stderr,
                "%s: the file would have more than %d messages; narrow system space with --log "
                "or --producer, or export fewer tags\n",
                program, DBC_MAX_MESSAGES);
        return EXIT_FAILURE;
    }
    size_t absent = count_absent(messages, arena);
    if (absent > 0) {
        fprintf(stderr, "note: the log lacks %zu of the tags in system space; add --producer\n",
                absent);
    }
    dbc_text_write(messages, stdout);
    return EXIT_SUCCESS;
}

static int export_bus(const struct tags_options *options, const struct bus_config *bus)
{
    if (bus->tag_count == 0) {
        return usage_error(options->program, "%s has no tags; 'ttgate tags suggest' makes some",
                           bus->name);
    }
    struct arena arena = {0};
    struct ttc_device_set producers = producers_of(options, bus);
    struct dbc_messages messages = {.bus = bus, .signals = dbc_signals_of(bus, &arena)};
    int status = options->log ? bus_log_read(options->program, options->log, options->channel,
                                             (struct frame_sink){take_frame, &messages})
                              : 0;
    if (status == 0) {
        dbc_messages_add_expected(&messages, &producers);
        status = write_messages(options->program, &messages, &arena);
    }
    dbc_messages_free(&messages);
    arena_free(&arena);
    return status;
}

static int export_chosen_bus(const struct tags_options *options, const struct config *config)
{
    for (size_t i = 0; i < config->bus_count; i++) {
        if (options->bus ? strcmp(options->bus, config->buses[i].name) == 0
                         : config->bus_count == 1) {
            return export_bus(options, &config->buses[i]);
        }
    }
    fprintf(stderr, "%s: give --bus with one of:", options->program);
    for (size_t i = 0; i < config->bus_count; i++) {
        fprintf(stderr, " %s", config->buses[i].name);
    }
    fputc('\n', stderr);
    return EXIT_USAGE;
}

static int export_from_config(const struct tags_options *options)
{
    struct findings findings = {0};
    struct config *config =
        config_load(&(struct config_source){.path = options->config_path}, &findings);

    findings_print(&findings, stderr);
    findings_free(&findings);
    int status = config ? export_chosen_bus(options, config) : EXIT_USAGE;
    config_free(config);
    return status;
}

static int export_from_tag_file(const struct tags_options *options)
{
    static const struct address_range anywhere = {0, UINT16_MAX};
    struct bus_config bus = {
        .name = options->file, .host = options->host, .writable = &anywhere, .writable_count = 1};
    struct findings findings = {0};
    struct arena arena = {0};
    struct file_bytes file;
    struct reason why;

    if (user_file_read(options->file, TAG_FILE_MAX_SIZE, &arena, &file, &why)) {
        tag_file_parse(options->file, file, options->encoding, &bus, &arena, &findings);
    } else {
        findings_error(&findings, options->file, 0, "%s", why.text);
    }
    findings_print(&findings, stderr);
    int status = findings.error_count == 0 ? export_bus(options, &bus) : EXIT_USAGE;
    findings_free(&findings);
    arena_free(&arena);
    return status;
}

int tags_export(const struct tags_options *options)
{
    const char *program = options->program;

    if (!options->dbc) {
        return usage_error(program, "name the format: --dbc");
    }
    if (!options->config_path == !options->file) {
        return usage_error(program, "give either -c FILE or a tag file");
    }
    if (options->channel && !options->log) {
        return usage_error(program, "--channel chooses from a log; add --log FILE");
    }
    if (options->file) {
        return options->bus
                   ? usage_error(program, "--bus chooses from a configuration; use -c FILE")
                   : export_from_tag_file(options);
    }
    return options->host_flag ? usage_error(program,
                                            "%s is for a tag file; with -c, the bus's "
                                            "settings apply",
                                            options->host_flag)
                              : export_from_config(options);
}
