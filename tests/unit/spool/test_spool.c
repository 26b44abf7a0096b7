/* The spool on a real loop and a real file. Records carry their own seq, so any mix-up shows. */
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "bridges/common/spool/spool.h"
#include "tests/unit/unit.h"

enum {
    KB = 1024,
    MB = 1024 * KB,
    BOOT = 7,
    MAX_SEQ = 200000,
};

struct rig {
    uv_loop_t loop;
    char directory[32];
    char path[64];
    struct spool_settings settings;
    struct spool *spool;
    uint64_t last_seq;
    uint64_t last_released;
    uint64_t handed_out[64];
    size_t handed_out_count;
    bool accounted[MAX_SEQ];
    uint64_t lost;
};

static int set_up(void **state)
{
    struct rig *rig = *state = calloc(1, sizeof *rig);

    /* In memory, because the random tests commit hundreds of times. */
    snprintf(rig->directory, sizeof rig->directory, "/dev/shm/ttgate-spool-XXXXXX");
    assert_non_null(mkdtemp(rig->directory));
    snprintf(rig->path, sizeof rig->path, "%s/test.spool", rig->directory);
    rig->settings = (struct spool_settings){.name = "test",
                                            .directory = rig->directory,
                                            .memory_bytes = (size_t)4 * MB,
                                            .disk_bytes = (uint64_t)64 * MB};
    return uv_loop_init(&rig->loop);
}

static void open_spool(struct rig *rig)
{
    struct reason why;

    rig->spool = spool_open(&rig->loop, &rig->settings, &why);
    assert_non_null(rig->spool);
}

static void close_spool(struct rig *rig)
{
    spool_close(rig->spool);
    rig->handed_out_count = 0;
    uv_run(&rig->loop, UV_RUN_DEFAULT);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int tear_down(void **state)
{
    struct rig *rig = *state;
    int failed = uv_loop_close(&rig->loop) || nftw(rig->directory, remove_entry, 4, FTW_DEPTH);

    free(rig);
    return failed;
}

static void append(struct rig *rig, size_t count, size_t size)
{
    while (count-- > 0) {
        struct record_label label = {"line1/event", BOOT, ++rig->last_seq, 1};
        assert_true(rig->last_seq < MAX_SEQ);
        memset(spool_append(rig->spool, &label, size), (uint8_t)rig->last_seq, size);
    }
}

static bool hand_out(struct rig *rig)
{
    struct record record;
    size_t count = rig->handed_out_count;

    if (count == sizeof rig->handed_out / sizeof *rig->handed_out ||
        !spool_next(rig->spool, &record)) {
        return false;
    }
    const uint8_t *data = record.data;
    assert_string_equal(record.label.stream, "line1/event");
    assert_true(record.label.first_seq > (count ? rig->handed_out[count - 1] : rig->last_released));
    assert_int_equal(data[0], (uint8_t)record.label.first_seq);
    assert_int_equal(data[record.size - 1], data[0]);
    rig->handed_out[rig->handed_out_count++] = record.label.first_seq;
    return true;
}

static void account_for(struct rig *rig, uint64_t seq)
{
    assert_false(rig->accounted[seq]);
    rig->accounted[seq] = true;
}

static void release(struct rig *rig, bool delivered)
{
    rig->last_released = rig->handed_out[0];
    memmove(rig->handed_out, rig->handed_out + 1, --rig->handed_out_count * sizeof(uint64_t));
    spool_release(rig->spool, delivered);
    if (delivered) {
        account_for(rig, rig->last_released);
    }
}

static void report_losses(struct rig *rig)
{
    for (struct loss loss; spool_first_loss(rig->spool, &loss);) {
        assert_int_equal(loss.boot, BOOT);
        assert_int_equal(loss.count, loss.last_seq - loss.first_seq + 1);
        for (uint64_t seq = loss.first_seq; seq <= loss.last_seq; seq++) {
            account_for(rig, seq);
        }
        rig->lost += loss.count;
        spool_loss_reported(rig->spool, &loss);
    }
}

static void check_sum(const struct rig *rig)
{
    struct spool_counts counts = spool_counts(rig->spool);
    uint64_t gone = counts.delivered + counts.queued;

    for (size_t cause = 0; cause < LOSS_CAUSE_COUNT; cause++) {
        gone += counts.dropped[cause];
    }
    assert_int_equal(counts.recovered + counts.appended, gone);
}

static void drain(struct rig *rig)
{
    while (spool_counts(rig->spool).queued > 0) {
        if (hand_out(rig) || rig->handed_out_count > 0) {
            release(rig, true);
        } else {
            uv_run(&rig->loop, UV_RUN_ONCE);
        }
    }
    check_sum(rig);
}

static void drain_and_account_for_all(struct rig *rig)
{
    drain(rig);
    report_losses(rig);
    for (uint64_t seq = 1; seq <= rig->last_seq; seq++) {
        assert_true(rig->accounted[seq]);
    }
    close_spool(rig);
}

static void finish_job(struct rig *rig)
{
    while (rig->loop.active_reqs.count > 0) {
        uv_run(&rig->loop, UV_RUN_ONCE);
    }
}

static off_t file_size(const struct rig *rig)
{
    struct stat status;

    assert_int_equal(stat(rig->path, &status), 0);
    return status.st_size;
}

static void memory_alone_keeps_the_newest(void **state)
{
    struct rig *rig = *state;

    rig->settings.directory = NULL;
    rig->settings.memory_bytes = MB;
    open_spool(rig);
    append(rig, 3000, 1000);
    struct spool_counts counts = spool_counts(rig->spool);
    assert_in_range(counts.queued, 900, 1024);
    assert_true(hand_out(rig));
    assert_int_equal(rig->handed_out[0], counts.dropped[LOSS_QUEUE_FULL] + 1);
    drain_and_account_for_all(rig);
}

static void a_close_saves_exactly_what_is_not_released(void **state)
{
    struct rig *rig = *state;

    open_spool(rig);
    append(rig, 1000, 200);
    for (uint64_t released = 0; released < 900; released += 300) {
        close_spool(rig);
        open_spool(rig);
        assert_int_equal(spool_counts(rig->spool).recovered, 1000 - released);
        while (rig->last_released < released + 300) {
            if (hand_out(rig)) {
                release(rig, true);
            } else {
                finish_job(rig);
            }
        }
        hand_out(rig);
    }
    drain_and_account_for_all(rig);
    assert_int_equal(rig->lost, 0);
}

static void a_full_spool_drops_the_oldest_and_gives_space_back(void **state)
{
    struct rig *rig = *state;
    struct loss loss;

    rig->settings.disk_bytes = MB;
    open_spool(rig);
    append(rig, 3500, 1000);
    close_spool(rig);
    assert_in_range(file_size(rig), MB / 2, MB);

    open_spool(rig);
    assert_true(spool_first_loss(rig->spool, &loss));
    assert_int_equal(loss.cause, LOSS_SPOOL_FULL);
    assert_int_equal(loss.first_seq, 1);
    assert_int_equal(loss.count + spool_counts(rig->spool).queued, 3500);
    drain_and_account_for_all(rig);
    assert_in_range(file_size(rig), 1, 32 * KB);

    open_spool(rig);
    assert_false(spool_first_loss(rig->spool, &loss));
    close_spool(rig);
}

static void flip_a_byte(const struct rig *rig, long offset)
{
    FILE *file = fopen(rig->path, "r+b");

    fseek(file, offset, SEEK_SET);
    int byte = fgetc(file);
    fseek(file, offset, SEEK_SET);
    fputc(byte ^ 0x40, file);
    fclose(file);
}

static void damage_inside_a_record_is_never_handed_out(void **state)
{
    struct rig *rig = *state;
    char aside[sizeof rig->path + 16];
    struct loss loss;

    open_spool(rig);
    append(rig, 1000, 1000);
    close_spool(rig);
    flip_a_byte(rig, 700 * KB + 100);
    open_spool(rig);
    append(rig, 10, 1000);
    drain(rig);

    assert_true(spool_first_loss(rig->spool, &loss));
    assert_int_equal(loss.cause, LOSS_SPOOL_DAMAGED);
    assert_in_range(loss.count, 200, 500);
    assert_true(rig->accounted[1000 - loss.count] && !rig->accounted[1001 - loss.count]);
    assert_true(rig->accounted[1001] && rig->accounted[1010]);
    snprintf(aside, sizeof aside, "%s.damaged-1", rig->path);
    assert_int_equal(access(aside, F_OK), 0);
    close_spool(rig);
}

static void hang(uv_work_t *work)
{
    uv_sem_wait(work->data);
}

static void a_hung_disk_holds_nobody_up(void **state)
{
    struct rig *rig = *state;
    uv_sem_t cure;
    uv_work_t blocker = {.data = &cure};

    open_spool(rig);
    uv_sem_init(&cure, 0);
    uv_queue_work(&rig->loop, &blocker, hang, NULL);
    append(rig, 10000, 1000);
    assert_in_range(spool_counts(rig->spool).queued, 3000, 4096);
    drain(rig);
    uv_sem_post(&cure);
    drain_and_account_for_all(rig);
    uv_sem_destroy(&cure);

    open_spool(rig);
    assert_int_equal(spool_counts(rig->spool).recovered, 0);
    close_spool(rig);
}

static void a_second_user_is_refused(void **state)
{
    struct rig *rig = *state;
    struct reason why;

    open_spool(rig);
    assert_null(spool_open(&rig->loop, &rig->settings, &why));
    assert_non_null(strstr(why.text, "another gateway"));
    close_spool(rig);
}

static void take_a_random_step(struct rig *rig, uint64_t *seed, bool may_close)
{
    uint64_t choice = unit_random(seed) % 100;
    size_t amount = 1 + unit_random(seed) % 60;

    if (choice < 30) {
        append(rig, amount, 1 + unit_random(seed) % 4000);
    } else if (choice < 31) {
        append(rig, 1, (size_t)90 * KB);
    } else if (choice < 55) {
        while (amount-- > 0 && hand_out(rig)) {
        }
    } else if (choice < 75) {
        while (amount-- > 0 && rig->handed_out_count > 0) {
            release(rig, unit_random(seed) % 200 != 0);
        }
    } else if (choice < 80) {
        spool_rewind(rig->spool);
        rig->handed_out_count = 0;
    } else if (choice < 85) {
        report_losses(rig);
    } else if (choice < 92) {
        finish_job(rig);
    } else if (choice < 99 || !may_close) {
        uv_run(&rig->loop, UV_RUN_NOWAIT);
    } else {
        close_spool(rig);
        open_spool(rig);
    }
    check_sum(rig);
}

static void run_random_steps(struct rig *rig, uint64_t seed, bool may_close)
{
    rig->settings.memory_bytes = (size_t)400 * KB;
    open_spool(rig);
    for (int step = 0; step < 2500; step++) {
        take_a_random_step(rig, &seed, may_close);
    }
    drain_and_account_for_all(rig);
    assert_in_range(rig->lost, 1, rig->last_seq - 1000);
}

static void each_record_is_delivered_or_reported_once(void **state)
{
    run_random_steps(*state, 1, true);
}

static void each_record_is_delivered_or_reported_once_at_the_limit(void **state)
{
    struct rig *rig = *state;

    rig->settings.disk_bytes = (uint64_t)2 * MB;
    run_random_steps(rig, 2, true);
}

static void each_record_is_delivered_or_reported_once_on_a_full_disk(void **state)
{
    struct rlimit before;

    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){(rlim_t)300 * KB, before.rlim_max});
    run_random_steps(*state, 3, false);
    setrlimit(RLIMIT_FSIZE, &before);
}

#define SPOOL_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        SPOOL_TEST(memory_alone_keeps_the_newest),
        SPOOL_TEST(a_close_saves_exactly_what_is_not_released),
        SPOOL_TEST(a_full_spool_drops_the_oldest_and_gives_space_back),
        SPOOL_TEST(damage_inside_a_record_is_never_handed_out),
        SPOOL_TEST(a_hung_disk_holds_nobody_up),
        SPOOL_TEST(a_second_user_is_refused),
        SPOOL_TEST(each_record_is_delivered_or_reported_once),
        SPOOL_TEST(each_record_is_delivered_or_reported_once_at_the_limit),
        SPOOL_TEST(each_record_is_delivered_or_reported_once_on_a_full_disk),
    };
    setenv("UV_THREADPOOL_SIZE", "1", 1); /* so that one blocked thread is a hung disk */
    return cmocka_run_group_tests(tests, NULL, NULL);
}
