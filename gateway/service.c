#include "gateway/service.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>

#include "bridges/can/ports.h"
#include "bridges/common/log.h"
#include "bridges/mqtt/mqtt.h"
#include "bridges/rest/rest.h"
#include "bridges/sparkplug/sparkplug.h"
#include "gateway/notifier.h"
#include "gateway/reloader.h"
#include "gateway/subcommand.h"

static const int signal_numbers[] = {SIGTERM, SIGINT, SIGHUP};

enum {
    SIGNAL_COUNT = sizeof signal_numbers / sizeof *signal_numbers
};

struct service {
    uv_loop_t loop;
    uv_signal_t signals[SIGNAL_COUNT];
    bool stopping;
    struct plant *plant;
    struct notifier notifier;
    struct reloader *reloader;
    struct rest *rest;
    struct mqtt_bridge *mqtt;
    struct sparkplug *sparkplug;
};

static bool start_bridges(struct service *service, const struct config *config, struct reason *why)
{
    if (config->mqtt.enabled && config->mqtt.topics) {
        service->mqtt = mqtt_start(service->plant, config, why);
        if (!service->mqtt) {
            return false;
        }
    }
    if (config->sparkplug.enabled) {
        service->sparkplug = sparkplug_start(service->plant, config, why);
        if (!service->sparkplug) {
            return false;
        }
    }
    service->rest = rest_start(service->plant, config, why);
    return service->rest != NULL;
}

/* Each part finishes its work, and then the loop runs out. */
static void stop(struct service *service)
{
    service->stopping = true;
    notifier_stop(&service->notifier);
    reloader_halt(service->reloader);
    plant_halt(service->plant);
    if (service->rest) {
        rest_stop(service->rest);
    }
    if (service->mqtt) {
        mqtt_stop(service->mqtt);
    }
    if (service->sparkplug) {
        sparkplug_stop(service->sparkplug);
    }
}

static void on_signal(uv_signal_t *handle, int number)
{
    struct service *service = handle->data;

    if (service->stopping) {
        return;
    }
    if (number == SIGHUP) {
        plant_reload(service->plant, NULL, NULL);
    } else {
        log_info("stopping");
        stop(service);
    }
}

/* The handles do not keep the loop alive, so a second signal during the stop is harmless. */
static void watch_signals(struct service *service)
{
    for (size_t i = 0; i < SIGNAL_COUNT; i++) {
        uv_signal_init(&service->loop, &service->signals[i]);
        service->signals[i].data = service;
        uv_signal_start(&service->signals[i], on_signal, signal_numbers[i]);
        uv_unref((uv_handle_t *)&service->signals[i]);
    }
}

static int serve(struct service *service, const struct config_source *source,
                 const struct config *config)
{
    struct reason why;

    watch_signals(service);
    service->plant = plant_create(&service->loop, config, can_port_open);
    notifier_start(&service->notifier, service->plant);
    service->reloader = reloader_create(service->plant, source, config, &service->notifier);
    bool started = start_bridges(service, config, &why);
    if (started) {
        log_info("ttgate " TTGATE_VERSION " is running as %s", config->id);
        notifier_ready(&service->notifier);
    } else {
        log_error("%s", why.text);
        stop(service);
    }
    uv_run(&service->loop, UV_RUN_DEFAULT);

    for (size_t i = 0; i < SIGNAL_COUNT; i++) {
        uv_close((uv_handle_t *)&service->signals[i], NULL);
    }
    plant_destroy(service->plant);
    reloader_destroy(service->reloader);
    return started ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* Left alone, glibc raises this threshold to the largest block yet freed. Each pool thread then
 * keeps for good the megabytes that it once took to read a scenario or a tag file. */
static void give_large_blocks_back(void)
{
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, 512 * 1024);
#endif
}

int service_run(const struct config_source *source)
{
    give_large_blocks_back();

    struct service service = {0};
    struct findings findings = {0};
    struct config *config = config_load(source, &findings);

    findings_print(&findings, stderr);
    findings_free(&findings);
    if (!config) {
        return EXIT_USAGE;
    }
    int error = uv_loop_init(&service.loop);
    int status = EXIT_FAILURE;
    if (error != 0) {
        log_error("cannot make the event loop: %s", uv_strerror(error));
    } else {
        log_start_thread();
        status = serve(&service, source, config);
        log_stop_thread();
        uv_loop_close(&service.loop);
    }
    config_free(config);
    return status;
}
