#include "bridges/common/spool/job.h"

#include <stdio.h>
#include <string.h>

enum {
    /* Each drop costs a commit, and a write that failed: make it worth that. */
    DROP_FRACTION = 32,
    MAX_DROP_BYTES = 1 << 20,
    VACUUM_ABOVE_BYTES = 256 * 1024,
};

static uint32_t checksum(const uint8_t *bytes, size_t size)
{
    uint32_t hash = 2166136261U;

    for (size_t i = 0; i < size; i++) {
        hash = (hash ^ bytes[i]) * 16777619U;
    }
    return hash;
}

static bool is_damage(int error)
{
    return error == SQLITE_CORRUPT || error == SQLITE_NOTADB || error == SQLITE_FORMAT ||
           error == SQLITE_ERROR; /* a table is missing */
}

static int execute(struct spool_file *file, const char *sql)
{
    return sqlite3_exec(file->database, sql, NULL, NULL, NULL);
}

static int prepare_range(struct spool_file *file, const char *sql, int64_t after, int64_t before,
                         sqlite3_stmt **statement)
{
    int error = sqlite3_prepare_v2(file->database, sql, -1, statement, NULL);

    if (!error) {
        sqlite3_bind_int64(*statement, 1, after);
        sqlite3_bind_int64(*statement, 2, before);
    }
    return error;
}

static int delete_range(struct spool_file *file, int64_t after, int64_t before)
{
    sqlite3_stmt *statement;
    int error = prepare_range(file, "DELETE FROM chunks WHERE id > ? AND id < ?", after, before,
                              &statement);

    if (error) {
        return error;
    }
    sqlite3_step(statement);
    return sqlite3_finalize(statement);
}

/* SQLite guards its own structure, but not what is stored in it. */
static struct chunk *chunk_of_row(sqlite3_stmt *row)
{
    const uint8_t *bytes = sqlite3_column_blob(row, 2);
    size_t size = (size_t)sqlite3_column_bytes(row, 2);
    struct record record;
    uint64_t events = 0;

    if (size == 0 || checksum(bytes, size) != sqlite3_column_int64(row, 1)) {
        return NULL;
    }
    for (size_t at = 0, step; at < size; at += step) {
        step = record_decode(bytes + at, size - at, &record);
        if (step == 0) {
            return NULL;
        }
        events += record.label.count;
    }
    return chunk_create(sqlite3_column_int64(row, 0), bytes, size, events);
}

/* Reads about `wanted` bytes from the front of the gap. What came before an error is good. */
static int read_gap(struct spool_file *file, const struct job *job, size_t wanted,
                    struct chunk **link, bool *exhausted)
{
    sqlite3_stmt *rows;
    size_t total = 0;
    int error = prepare_range(
        file, "SELECT id, checksum, records FROM chunks WHERE id > ? AND id < ? ORDER BY id",
        job->gap_after, job->gap_before, &rows);

    while (!error && total < wanted && sqlite3_step(rows) == SQLITE_ROW) {
        *link = chunk_of_row(rows);
        if (*link) {
            total += (*link)->size + sizeof **link;
            link = &(*link)->next;
        } else {
            error = SQLITE_CORRUPT;
        }
    }
    int last_error = sqlite3_finalize(rows);
    *exhausted = total < wanted && !error && !last_error;
    return error ? error : last_error;
}

static int write_losses(struct spool_file *file, const struct loss_list *losses)
{
    sqlite3_stmt *insert = NULL;
    int error = execute(file, "DELETE FROM losses WHERE true");

    if (!error) {
        error = sqlite3_prepare_v2(file->database, "INSERT INTO losses VALUES (?, ?, ?, ?, ?, ?)",
                                   -1, &insert, NULL);
    }
    for (size_t i = 0; !error && i < losses->count; i++) {
        const struct loss *loss = &losses->items[i];
        sqlite3_bind_text(insert, 1, loss->stream, -1, SQLITE_STATIC);
        sqlite3_bind_int64(insert, 2, (int64_t)loss->boot);
        sqlite3_bind_int64(insert, 3, (int64_t)loss->first_seq);
        sqlite3_bind_int64(insert, 4, (int64_t)loss->last_seq);
        sqlite3_bind_int64(insert, 5, (int64_t)loss->count);
        sqlite3_bind_int(insert, 6, (int)loss->cause);
        sqlite3_step(insert);
        error = sqlite3_reset(insert);
    }
    sqlite3_finalize(insert);
    return error;
}

static int read_losses(struct spool_file *file, struct loss_list *losses)
{
    sqlite3_stmt *rows;
    int error =
        sqlite3_prepare_v2(file->database, "SELECT * FROM losses ORDER BY rowid", -1, &rows, NULL);

    while (!error && sqlite3_step(rows) == SQLITE_ROW) {
        const char *stream = (const char *)sqlite3_column_text(rows, 0);
        int cause = sqlite3_column_int(rows, 5);
        if (!stream || cause < 0 || cause >= LOSS_CAUSE_COUNT) {
            error = SQLITE_CORRUPT;
            break;
        }
        struct loss loss = {.boot = (uint64_t)sqlite3_column_int64(rows, 1),
                            .first_seq = (uint64_t)sqlite3_column_int64(rows, 2),
                            .last_seq = (uint64_t)sqlite3_column_int64(rows, 3),
                            .count = (uint64_t)sqlite3_column_int64(rows, 4),
                            .cause = (enum loss_cause)cause};
        snprintf(loss.stream, sizeof loss.stream, "%s", stream);
        loss_list_add(losses, &loss);
    }
    int last_error = sqlite3_finalize(rows);
    return error ? error : last_error;
}

static int write_chunks(struct spool_file *file, const struct saving *savings, size_t count)
{
    sqlite3_stmt *insert = NULL;
    int error = SQLITE_OK;

    if (count > 0) {
        /* Only the oldest chunk is ever saved twice. */
        error = delete_range(file, savings->chunk->id - 1, savings->chunk->id + 1);
    }
    if (!error) {
        error = sqlite3_prepare_v2(file->database, "INSERT INTO chunks VALUES (?, ?, ?, ?)", -1,
                                   &insert, NULL);
    }
    for (size_t i = 0; !error && i < count; i++) {
        const uint8_t *bytes = savings[i].chunk->bytes + savings[i].from;
        size_t size = savings[i].chunk->size - savings[i].from;
        sqlite3_bind_int64(insert, 1, savings[i].chunk->id);
        sqlite3_bind_int64(insert, 2, (int64_t)savings[i].events);
        sqlite3_bind_int64(insert, 3, checksum(bytes, size));
        sqlite3_bind_blob64(insert, 4, bytes, size, SQLITE_STATIC);
        sqlite3_step(insert);
        error = sqlite3_reset(insert);
    }
    sqlite3_finalize(insert);
    return error;
}

/* One transaction: the released chunks go, and so do those of the gap up to `dropped_id`. */
static int commit(struct spool_file *file, const struct job *job, size_t saving_count,
                  int64_t dropped_id, const struct loss_list *losses)
{
    int error = execute(file, "BEGIN");

    error = error ? error : delete_range(file, 0, job->released_id + 1);
    error = error ? error : delete_range(file, job->gap_after, dropped_id + 1);
    error = error ? error : write_chunks(file, job->savings + job->saved_count, saving_count);
    error = error ? error : write_losses(file, losses);
    error = error ? error : execute(file, "COMMIT");
    if (error && !sqlite3_get_autocommit(file->database)) {
        execute(file, "ROLLBACK");
    }
    return error;
}

static size_t bytes_of(const struct saving *savings, size_t count)
{
    size_t bytes = 0;

    for (size_t i = 0; i < count; i++) {
        bytes += savings[i].chunk->size;
    }
    return bytes;
}

/* Drops the oldest chunks and records that, both or neither. SQLITE_DONE: there are none. */
static int make_room(struct spool_file *file, struct job *job, size_t needed)
{
    uint64_t size = spool_file_size(file);
    bool at_limit = size + 2 * (uint64_t)needed + VACUUM_ABOVE_BYTES >= file->max_bytes;
    uint64_t wanted = needed + size / DROP_FRACTION;
    struct loss_list dropped = {0};
    struct loss_list all = {0};
    struct chunk *oldest = NULL;
    int64_t dropped_id = 0;
    bool exhausted;
    size_t bytes = wanted < MAX_DROP_BYTES ? (size_t)wanted : MAX_DROP_BYTES;
    int error = read_gap(file, job, bytes, &oldest, &exhausted);

    for (struct chunk *next; oldest; oldest = next) {
        loss_list_add_records(&dropped, oldest->bytes, oldest->size,
                              at_limit ? LOSS_SPOOL_FULL : LOSS_DISK_FULL);
        dropped_id = oldest->id;
        next = oldest->next;
        chunk_free(oldest);
    }
    loss_list_add_all(&all, &job->losses);
    loss_list_add_all(&all, &dropped);
    if (!error) {
        error = dropped_id > 0 ? commit(file, job, 0, dropped_id, &all) : SQLITE_DONE;
    }
    if (!error) {
        loss_list_add_all(&job->losses, &dropped);
        loss_list_add_all(&job->dropped, &dropped);
    }
    loss_list_free(&all);
    loss_list_free(&dropped);
    return error;
}

/* A quota or a limit on file size shows as a failed write, not as a full disk. */
static bool is_lack_of_room(int error)
{
    return error == SQLITE_FULL || error == SQLITE_IOERR;
}

static int save(struct spool_file *file, struct job *job)
{
    size_t step = job->saving_count;

    for (;;) {
        size_t left = job->saving_count - job->saved_count;
        step = step < left ? step : left;
        int error = commit(file, job, step, 0, &job->losses);
        if (!error) {
            job->saved_count += step;
            if (step == left) {
                return SQLITE_OK;
            }
        } else if (!is_lack_of_room(error) || step == 0) {
            return error;
        } else {
            int room = make_room(file, job, bytes_of(job->savings + job->saved_count, step));
            if (room == SQLITE_DONE) {
                if (step == 1) {
                    /* What was released must go even so. */
                    commit(file, job, 0, 0, &job->losses);
                    return error;
                }
                step /= 2;
            } else if (room) {
                return room;
            }
        }
    }
}

/* Only once it is empty: moving chunks to shrink the file would wear the disk. */
static void give_space_back(struct spool_file *file)
{
    int64_t last_id;

    if (spool_file_size(file) > VACUUM_ABOVE_BYTES &&
        spool_file_ask(file, "SELECT max(id) FROM chunks", &last_id) == SQLITE_OK && last_id == 0) {
        execute(file, "VACUUM");
    }
}

void job_run(struct spool_file *file, struct job *job)
{
    int error = file->database ? SQLITE_OK : spool_file_connect(file);

    if (!error && job->writes) {
        error = save(file, job);
    }
    job->write_error = error;
    job->damaged = is_damage(error);
    if (file->database && !job->damaged && job->loads) {
        error = read_gap(file, job, READ_AHEAD_BYTES, &job->loaded, &job->gap_is_empty);
        job->damaged = error != SQLITE_OK; /* or else all behind it would wait for ever */
    }
    if (job->damaged) {
        spool_file_set_aside(file, error);
    } else if (job->writes && !job->write_error) {
        give_space_back(file);
    }
    job->file_bytes = spool_file_size(file);
}

bool job_read_inheritance(struct spool_file *file, struct inheritance *inheritance,
                          struct reason *why)
{
    int64_t events = 0;
    int error = spool_file_connect(file);

    *inheritance = (struct inheritance){0};
    error = error ? error : spool_file_ask(file, "SELECT events FROM total", &events);
    error =
        error ? error : spool_file_ask(file, "SELECT max(id) FROM chunks", &inheritance->last_id);
    error = error ? error : read_losses(file, &inheritance->losses);
    if (!error &&
        (events < 0 || inheritance->last_id < 0 || inheritance->last_id > INT64_MAX / 2)) {
        error = SQLITE_CORRUPT;
    }
    if (!error) {
        inheritance->events = (uint64_t)events;
        return true;
    }
    loss_list_free(&inheritance->losses);
    inheritance->last_id = 0;
    if (error != SQLITE_BUSY && error != SQLITE_CANTOPEN && spool_file_size(file) > 0) {
        inheritance->damaged = true;
        spool_file_set_aside(file, error);
    }
    return spool_file_size(file) == 0 ||
           reason_set(why, "cannot open %s (%s); end what uses it, or move it away", file->path,
                      sqlite3_errstr(error));
}
