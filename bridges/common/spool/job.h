/* The work on a spool's file. It blocks, and touches nothing but the file and the job. */
#pragma once

#include "bridges/common/spool/file.h"
#include "bridges/common/spool/queue.h"

/* What an earlier run left. */
struct inheritance {
    int64_t last_id;
    uint64_t events;
    struct loss_list losses;
    bool damaged; /* and set aside */
};

/* False if the file can be neither read nor set aside. A full disk is no failure. */
bool job_read_inheritance(struct spool_file *file, struct inheritance *inheritance,
                          struct reason *why);

struct saving {
    struct chunk *chunk; /* only its id, bytes and size are read */
    size_t from;
    uint64_t events;
};

struct job {
    /* To write. For room, the oldest chunks of the gap are dropped. */
    bool writes;
    int64_t released_id;
    struct saving *savings;
    size_t saving_count;
    struct loss_list losses; /* replaces those on disk */

    bool loads; /* from the front of the gap */
    int64_t gap_after;
    int64_t gap_before;

    /* What came of it. */
    size_t saved_count;
    int write_error; /* SQLite's */
    struct loss_list dropped;
    struct chunk *loaded;
    bool gap_is_empty;
    bool damaged; /* and set aside */
    uint64_t file_bytes;
};

void job_run(struct spool_file *file, struct job *job);
