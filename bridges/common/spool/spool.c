#include "bridges/common/spool/spool.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "bridges/common/log.h"
#include "bridges/common/memory.h"
#include "bridges/common/spool/job.h"

enum {
    TICK_MS = 350, /* a record is saved at the second tick that finds it */
    WARNING_INTERVAL_MS = 60000,
};

struct spool {
    struct spool_settings settings;
    struct queue queue;
    struct spool_counts counts;
    struct loss_list losses;
    uint64_t next_warning_ms[LOSS_CAUSE_COUNT];
    uv_timer_t tick;

    bool has_disk;
    struct spool_file file; /* the job's, while one runs */
    uv_work_t work;
    struct job job;
    bool working;
    bool save_is_due;  /* chunks */
    bool write_is_due; /* deletions and losses */
    bool losses_changed;
    bool disk_fails;
    uint64_t file_bytes;
    uint64_t writes;
    bool closing;
};

static void on_tick(uv_timer_t *timer);
static void consider_job(struct spool *spool);

static void start_ticking(struct spool *spool)
{
    if (spool->has_disk && !spool->closing && !uv_is_active((uv_handle_t *)&spool->tick)) {
        uv_timer_start(&spool->tick, on_tick, TICK_MS, TICK_MS);
    }
}

static void count_loss(struct spool *spool, enum loss_cause cause, uint64_t events)
{
    static const char *const warnings[LOSS_CAUSE_COUNT] = {
        [LOSS_QUEUE_FULL] = "the queue in memory is full, so the oldest events are dropped; "
                            "give state_dir a disk with room, or raise queue_mb",
        [LOSS_SPOOL_FULL] = "the spool is full, so the oldest events are dropped; raise spool_mb",
        [LOSS_DISK_FULL] = "the disk is full, so the oldest events are dropped; make room for "
                           "state_dir",
    };
    uint64_t now_ms = uv_now(spool->tick.loop);

    spool->counts.dropped[cause] += events;
    spool->losses_changed = true;
    start_ticking(spool);
    if (warnings[cause] && now_ms >= spool->next_warning_ms[cause]) {
        spool->next_warning_ms[cause] = now_ms + WARNING_INTERVAL_MS;
        log_warning("%s: %s", spool->settings.name, warnings[cause]);
    }
}

static void note_damage(struct spool *spool, uint64_t events)
{
    loss_list_add(&spool->losses, &(struct loss){.count = events, .cause = LOSS_SPOOL_DAMAGED});
    count_loss(spool, LOSS_SPOOL_DAMAGED, events);
}

static void on_closed(uv_handle_t *handle)
{
    struct spool *spool = handle->data;

    if (spool->has_disk) {
        spool_file_close(&spool->file);
    }
    queue_free(&spool->queue);
    loss_list_free(&spool->losses);
    free(spool);
}

static void finish_closing(struct spool *spool)
{
    uint64_t queued = spool_counts(spool).queued;
    uint64_t unsaved = 0;

    for (const struct chunk *chunk = spool->queue.first; chunk; chunk = chunk->next) {
        unsaved += chunk->on_disk ? 0 : chunk->events;
    }
    if (unsaved > 0) {
        log_error("%s: %" PRIu64 " undelivered messages are lost, because %s", spool->settings.name,
                  unsaved,
                  spool->has_disk ? "the spool cannot be written" : "they were in memory only");
    }
    if (queued > unsaved) {
        log_info("%s: %" PRIu64 " events wait in the spool for the next start",
                 spool->settings.name, queued - unsaved);
    }
    uv_close((uv_handle_t *)&spool->tick, on_closed);
}

static void note_write(struct spool *spool, const struct job *job)
{
    /* What fits only once older chunks are dropped is saved by the next job. */
    bool fails = job->write_error && job->saved_count == 0;

    if (fails && !spool->disk_fails && !job->damaged) {
        log_error("%s: cannot write %s (%s), so events wait in memory; check that the disk has "
                  "room",
                  spool->settings.name, spool->file.path, sqlite3_errstr(job->write_error));
    } else if (!job->write_error && spool->disk_fails && job->saved_count > 0) {
        log_info("%s: the spool can be written again", spool->settings.name);
    }
    spool->save_is_due |= job->damaged && !spool->disk_fails; /* once, to the new file */
    if (fails || job->saved_count > 0) {
        spool->disk_fails = fails;
    }
    spool->writes++;
    if (job->write_error) {
        spool->losses_changed = true; /* so that the next tick tries again */
        spool->save_is_due |= !fails;
    }
}

static void take_results(struct spool *spool, struct job *job)
{
    struct queue *queue = &spool->queue;

    for (size_t i = 0; i < job->saving_count; i++) {
        queue_take_back(queue, job->savings[i].chunk, i < job->saved_count, job->savings[i].from);
    }
    for (size_t i = 0; i < job->dropped.count; i++) {
        const struct loss *loss = &job->dropped.items[i];
        loss_list_add(&spool->losses, loss);
        queue_shrink_gap(queue, loss->count);
        count_loss(spool, loss->cause, loss->count);
    }
    if (job->loads) {
        queue_add_loaded(queue, job->loaded, job->gap_is_empty);
    }
    if (job->writes) {
        note_write(spool, job);
    }
    if (job->damaged) {
        note_damage(spool, queue_forget_disk(queue));
    }
    queue_evict(queue);
    spool->file_bytes = job->file_bytes;
}

static void do_work(uv_work_t *work)
{
    struct spool *spool = work->data;

    job_run(&spool->file, &spool->job);
}

static void on_work_done(uv_work_t *work, int status)
{
    struct spool *spool = work->data;
    struct job *job = &spool->job;
    bool changed = job->loads || job->dropped.count > 0 || job->damaged;

    (void)status;
    spool->working = false;
    take_results(spool, job);
    free(job->savings);
    loss_list_free(&job->losses);
    loss_list_free(&job->dropped);
    start_ticking(spool);
    consider_job(spool);
    if (changed && !spool->closing && spool->settings.on_change) {
        spool->settings.on_change(spool->settings.context);
    }
}

static void lend_chunks(struct queue *queue, struct job *job)
{
    size_t count = 0;

    queue_seal(queue);
    for (const struct chunk *chunk = queue->first; chunk; chunk = chunk->next) {
        count++;
    }
    job->savings = must_allocate(count, sizeof *job->savings);
    for (struct chunk *chunk = queue->first; chunk; chunk = chunk->next) {
        if (queue_needs_saving(queue, chunk)) {
            chunk->lent = true;
            job->savings[job->saving_count++] =
                (struct saving){chunk, chunk->released, chunk->events};
        }
    }
}

static void consider_job(struct spool *spool)
{
    struct queue *queue = &spool->queue;
    struct job *job = &spool->job;

    if (spool->working) {
        return;
    }
    bool crowded = queue->unsaved_bytes > spool->settings.memory_bytes / 2 && !spool->disk_fails;
    bool saves = spool->save_is_due || crowded;
    bool loads = queue_wants_loading(queue);
    if (!spool->has_disk || !(saves || loads || spool->write_is_due)) {
        if (spool->closing) {
            finish_closing(spool);
        }
        return;
    }
    *job = (struct job){
        .writes = saves || spool->write_is_due, .released_id = queue->released_id, .loads = loads};
    if (saves) {
        lend_chunks(queue, job);
    }
    if (job->writes) {
        loss_list_add_all(&job->losses, &spool->losses);
        spool->save_is_due = spool->write_is_due = spool->losses_changed = false;
        queue->disk_holds_released = false;
    }
    queue_gap_bounds(queue, &job->gap_after, &job->gap_before);
    spool->working = true;
    uv_queue_work(spool->tick.loop, &spool->work, do_work, on_work_done);
}

static void on_tick(uv_timer_t *timer)
{
    struct spool *spool = timer->data;

    spool->save_is_due |= queue_age(&spool->queue);
    spool->write_is_due |= spool->queue.disk_holds_released || spool->losses_changed;
    if (spool->queue.events == 0) {
        uv_timer_stop(timer);
    }
    consider_job(spool);
}

static bool open_disk(struct spool *spool, struct inheritance *inheritance, struct reason *why)
{
    const struct spool_settings *settings = &spool->settings;

    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is a full disk, not the end */
    if (!spool_file_claim(&spool->file, settings->directory, settings->name, settings->disk_bytes,
                          why) ||
        !job_read_inheritance(&spool->file, inheritance, why)) {
        spool_file_close(&spool->file);
        return false;
    }
    if (inheritance->events > 0) {
        log_info("%s: %" PRIu64 " events of an earlier run wait in %s", settings->name,
                 inheritance->events, spool->file.path);
    }
    spool->has_disk = true;
    spool->file_bytes = spool_file_size(&spool->file);
    return true;
}

struct spool *spool_open(uv_loop_t *loop, const struct spool_settings *settings, struct reason *why)
{
    struct spool *spool = must_allocate(1, sizeof *spool);
    struct inheritance inheritance = {0};

    spool->settings = *settings;
    if (settings->directory && !open_disk(spool, &inheritance, why)) {
        free(spool);
        return NULL;
    }
    uv_timer_init(loop, &spool->tick);
    spool->tick.data = spool->work.data = spool;
    queue_init(&spool->queue, inheritance.last_id, inheritance.events);
    spool->counts.recovered = inheritance.events;
    spool->losses = inheritance.losses;
    if (inheritance.damaged) {
        note_damage(spool, 0);
    }
    return spool;
}

void spool_close(struct spool *spool)
{
    struct queue *queue = &spool->queue;

    spool->closing = true;
    uv_timer_stop(&spool->tick);
    queue_rewind(queue);
    spool->save_is_due =
        queue->events > 0 || queue->disk_holds_released || spool->losses_changed || spool->working;
    consider_job(spool);
}

void *spool_append(struct spool *spool, const struct record_label *label, size_t size)
{
    struct queue *queue = &spool->queue;
    uint64_t dropped;

    consider_job(spool);
    start_ticking(spool);
    while (queue->unsaved_bytes + size > spool->settings.memory_bytes &&
           (dropped = queue_drop_oldest(queue, &spool->losses)) > 0) {
        count_loss(spool, LOSS_QUEUE_FULL, dropped);
    }
    spool->counts.appended += label->count;
    return queue_append(queue, label, size);
}

bool spool_next(struct spool *spool, struct record *record)
{
    spool->queue.reading = true;
    consider_job(spool);
    return queue_next(&spool->queue, record);
}

uint64_t spool_unread(const struct spool *spool)
{
    return spool->queue.events + spool->queue.gap_events - spool->queue.handed_out;
}

void spool_release(struct spool *spool, bool delivered)
{
    uint64_t events = queue_release(&spool->queue, delivered ? NULL : &spool->losses);

    if (delivered) {
        spool->counts.delivered += events;
    } else {
        count_loss(spool, LOSS_REFUSED, events);
    }
    if (spool->queue.disk_holds_released) {
        start_ticking(spool);
    }
}

void spool_rewind(struct spool *spool)
{
    queue_rewind(&spool->queue);
    if (!spool->working) {
        queue_evict(&spool->queue);
    }
    start_ticking(spool);
}

bool spool_first_loss(const struct spool *spool, struct loss *loss)
{
    if (spool->losses.count > 0) {
        *loss = spool->losses.items[0];
    }
    return spool->losses.count > 0;
}

void spool_loss_reported(struct spool *spool, const struct loss *loss)
{
    loss_list_remove(&spool->losses, loss);
    spool->losses_changed = true;
    start_ticking(spool);
}

struct spool_counts spool_counts(const struct spool *spool)
{
    struct spool_counts counts = spool->counts;

    counts.queued = spool->queue.events + spool->queue.gap_events;
    return counts;
}

void spool_measure(const struct spool *spool, const struct measure_sink *sink)
{
    static const char *const dropped[LOSS_CAUSE_COUNT][2] = {
        {"dropped_queue_full", "Events dropped because the queue in memory was full."},
        {"dropped_spool_full", "Events dropped because the spool was at its limit."},
        {"dropped_disk_full", "Events dropped because the disk was full."},
        {"dropped_spool_damaged", "Events lost with a damaged spool."},
        {"dropped_refused", "Events that the broker refused."},
    };

    measure_put(sink, MEASURE_COUNTER, "events_recovered", (double)spool->counts.recovered,
                "Events that an earlier run left in the spool.");
    measure_put(sink, MEASURE_COUNTER, "events_published", (double)spool->counts.delivered,
                "Events that the broker took.");
    for (size_t cause = 0; cause < LOSS_CAUSE_COUNT; cause++) {
        measure_put(sink, MEASURE_COUNTER, dropped[cause][0], (double)spool->counts.dropped[cause],
                    dropped[cause][1]);
    }
    measure_put(sink, MEASURE_GAUGE, "queue_bytes", (double)spool->queue.unsaved_bytes,
                "Size of the events that are in memory only.");
    measure_put(sink, MEASURE_FLAG, "spool_enabled", spool->has_disk,
                "Whether waiting events are saved to disk.");
    measure_put(sink, MEASURE_FLAG, "spool_failing", spool->disk_fails,
                "Whether the last attempt to save events failed.");
    measure_put(sink, MEASURE_GAUGE, "spool_bytes", (double)spool->file_bytes,
                "Size of the spool's file.");
    measure_put(sink, MEASURE_GAUGE, "spool_limit_bytes",
                spool->has_disk ? (double)spool->settings.disk_bytes : 0,
                "Size that the spool may reach.");
    measure_put(sink, MEASURE_COUNTER, "spool_writes", (double)spool->writes,
                "Times that the spool was written to.");
}
