#include "gateway/reloader.h"

#include <stdlib.h>

#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "gateway/fixed_settings.h"

struct waiter {
    struct waiter *next;
    plant_reload_done_fn *done; /* may be NULL */
    void *context;
};

struct reloader {
    struct plant *plant;
    struct notifier *notifier;
    const struct config_source *source;
    const struct config *first;
    struct config *in_force; /* NULL while that is the first */
    bool halted;

    /* A request during a load waits for another: the files may have changed in between. */
    struct waiter *served;
    struct waiter *waiting;
    uv_work_t work;
    struct config *loaded;
    struct findings findings;
};

static void begin_load(struct reloader *reloader);

static void load(uv_work_t *work)
{
    struct reloader *reloader = work->data;
    reloader->loaded = config_load(reloader->source, &reloader->findings);
}

static void apply(struct reloader *reloader)
{
    struct findings *findings = &reloader->findings;

    if (reloader->halted) {
        findings_error(findings, "reload", 0, "the gateway is stopping");
    } else if (reloader->loaded) {
        fixed_settings_compare(reloader->first, reloader->loaded, findings);
    }
    for (size_t i = 0; i < findings->count; i++) {
        (findings->items[i].is_error ? log_error : log_warning)("%s", findings->items[i].text);
    }
    if (findings->error_count > 0) {
        log_error("reload: failed; the old configuration stays in force");
        config_free(reloader->loaded);
        return;
    }
    plant_apply(reloader->plant, reloader->loaded);
    config_free(reloader->in_force);
    reloader->in_force = reloader->loaded;
    log_info("reload: done");
}

static void on_loaded(uv_work_t *work, int status)
{
    struct reloader *reloader = work->data;

    (void)status;
    apply(reloader);
    notifier_ready(reloader->notifier);
    while (reloader->served) {
        struct waiter *waiter = reloader->served;
        if (waiter->done) {
            waiter->done(waiter->context, &reloader->findings);
        }
        reloader->served = waiter->next;
        free(waiter);
    }
    findings_free(&reloader->findings);
    begin_load(reloader);
}

static void begin_load(struct reloader *reloader)
{
    if (reloader->served || !reloader->waiting) {
        return;
    }
    reloader->served = reloader->waiting;
    reloader->waiting = NULL;
    reloader->findings = (struct findings){0};
    notifier_reloading(reloader->notifier);
    uv_queue_work(plant_loop(reloader->plant), &reloader->work, load, on_loaded);
}

static void request_reload(void *owner, plant_reload_done_fn *done, void *context)
{
    struct reloader *reloader = owner;
    struct waiter *waiter = must_allocate(1, sizeof *waiter);

    *waiter = (struct waiter){reloader->waiting, done, context};
    reloader->waiting = waiter;
    begin_load(reloader);
}

struct reloader *reloader_create(struct plant *plant, const struct config_source *source,
                                 const struct config *first, struct notifier *notifier)
{
    struct reloader *reloader = must_allocate(1, sizeof *reloader);

    reloader->plant = plant;
    reloader->notifier = notifier;
    reloader->source = source;
    reloader->first = first;
    reloader->work.data = reloader;
    plant_set_reloader(plant, request_reload, reloader);
    return reloader;
}

void reloader_halt(struct reloader *reloader)
{
    reloader->halted = true;
}

void reloader_destroy(struct reloader *reloader)
{
    config_free(reloader->in_force);
    free(reloader);
}
