#include "bridges/common/spool/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bridges/common/log.h"
#include "bridges/common/memory.h"

enum {
    APPLICATION_ID = 0x74746773, /* "ttgs" */
    PAGE_BYTES = 4096,
    JOURNAL_BYTES = 128 * 1024,
    SUFFIX_SIZE = 40,
};

/* A rollback journal, not a write-ahead log: it writes each chunk once, and since it keeps its
 * space, a full disk still lets old chunks be deleted. */
static const char settings[] = "PRAGMA locking_mode = EXCLUSIVE;"
                               "PRAGMA journal_mode = PERSIST;"
                               "PRAGMA synchronous = FULL;"
                               "PRAGMA secure_delete = OFF;"
                               "PRAGMA temp_store = MEMORY;"
                               "PRAGMA cache_size = 64;"
                               "PRAGMA journal_size_limit = %d;"
                               "PRAGMA max_page_count = %lld;";

/* A chunk's `records` are as record.h says, and its checksum is their 32-bit FNV-1a.
 * The total spares a start from reading every chunk. */
static const char schema[] =
    "BEGIN;"
    "CREATE TABLE chunks (id INTEGER PRIMARY KEY, events, checksum, records);"
    "CREATE TABLE losses (stream, boot, first_seq, last_seq, count, cause);"
    "CREATE TABLE total (events);"
    "INSERT INTO total VALUES (0);"
    "CREATE TRIGGER added AFTER INSERT ON chunks"
    " BEGIN UPDATE total SET events = events + new.events; END;"
    "CREATE TRIGGER removed AFTER DELETE ON chunks"
    " BEGIN UPDATE total SET events = events - old.events; END;"
    "PRAGMA application_id = %d;"
    "PRAGMA user_version = %d;"
    "COMMIT;";

static void make_directories(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0750); /* a failure shows when the lock is opened */
        *slash = '/';
    }
}

bool spool_file_claim(struct spool_file *file, const char *directory, const char *name,
                      uint64_t max_bytes, struct reason *why)
{
    char path[PATH_MAX];

    *file = (struct spool_file){.name = name, .max_bytes = max_bytes, .lock = -1};
    if (snprintf(path, sizeof path, "%s/%s.spool", directory, name) >= PATH_MAX - SUFFIX_SIZE) {
        return reason_set(why, "state_dir is too long; choose a shorter path");
    }
    file->path = must_copy_string(path);
    make_directories(path);
    snprintf(path, sizeof path, "%s-lock", file->path);
    file->lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0640);
    if (file->lock < 0 || (access(file->path, R_OK | W_OK) != 0 && errno != ENOENT)) {
        return reason_set(why,
                          "cannot use %s (%s); make state_dir a directory that this user may "
                          "write to",
                          file->path, strerror(errno == ENOENT ? EACCES : errno));
    }
    return flock(file->lock, LOCK_EX | LOCK_NB) == 0 ||
           reason_set(why, "another gateway is using %s; give each its own state_dir", file->path);
}

int spool_file_ask(struct spool_file *file, const char *sql, int64_t *answer)
{
    sqlite3_stmt *statement;
    int error = sqlite3_prepare_v2(file->database, sql, -1, &statement, NULL);

    *answer = 0;
    if (error) {
        return error;
    }
    if (sqlite3_step(statement) == SQLITE_ROW) {
        *answer = sqlite3_column_int64(statement, 0);
    }
    return sqlite3_finalize(statement);
}

static void reserve_journal(const struct spool_file *file)
{
    char path[PATH_MAX];

    snprintf(path, sizeof path, "%s-journal", file->path);
    int journal = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0640);
    if (journal >= 0) {
        posix_fallocate(journal, 0, JOURNAL_BYTES);
        close(journal);
    }
}

static int check_format(struct spool_file *file)
{
    int64_t tables = 0;
    int64_t application = 0;
    int64_t version = 0;
    int error = spool_file_ask(file, "SELECT count(*) FROM sqlite_master", &tables);

    if (!error && tables == 0) {
        char sql[sizeof schema + 32];
        snprintf(sql, sizeof sql, schema, APPLICATION_ID, SPOOL_FORMAT_VERSION);
        return sqlite3_exec(file->database, sql, NULL, NULL, NULL);
    }
    error = error ? error : spool_file_ask(file, "PRAGMA application_id", &application);
    error = error ? error : spool_file_ask(file, "PRAGMA user_version", &version);
    bool ours = application == APPLICATION_ID && version == SPOOL_FORMAT_VERSION;
    return error || ours ? error : SQLITE_FORMAT;
}

static void disconnect(struct spool_file *file)
{
    sqlite3_close(file->database);
    file->database = NULL;
}

int spool_file_connect(struct spool_file *file)
{
    char sql[sizeof settings + 32];
    int error =
        sqlite3_open_v2(file->path, &file->database,
                        SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL);

    snprintf(sql, sizeof sql, settings, JOURNAL_BYTES,
             (long long)(file->max_bytes - JOURNAL_BYTES) / PAGE_BYTES);
    error = error ? error : sqlite3_exec(file->database, sql, NULL, NULL, NULL);
    error = error ? error : check_format(file);
    if (error) {
        disconnect(file);
    } else {
        reserve_journal(file);
    }
    return error;
}

uint64_t spool_file_size(const struct spool_file *file)
{
    struct stat status;

    return stat(file->path, &status) == 0 ? (uint64_t)status.st_size : 0;
}

void spool_file_set_aside(struct spool_file *file, int error)
{
    char aside[PATH_MAX];
    char from[PATH_MAX];
    char to[PATH_MAX + SUFFIX_SIZE];
    unsigned number = 0;

    disconnect(file);
    do {
        snprintf(aside, sizeof aside, "%s.damaged-%u", file->path, ++number);
    } while (access(aside, F_OK) == 0);
    snprintf(from, sizeof from, "%s-journal", file->path);
    snprintf(to, sizeof to, "%s-journal", aside);
    rename(from, to);
    const char *cause = error == SQLITE_FORMAT ? "it is not a spool of this version of ttgate"
                                               : sqlite3_errstr(error);
    if (rename(file->path, aside) == 0) {
        log_error("%s: the spool cannot be read (%s), so its events are lost; it is set aside as "
                  "%s, and a new one begins",
                  file->name, cause, aside);
    } else {
        log_error("%s: %s cannot be read (%s), nor set aside (%s); move it away", file->name,
                  file->path, cause, strerror(errno));
    }
}

void spool_file_close(struct spool_file *file)
{
    disconnect(file);
    if (file->lock >= 0) {
        close(file->lock);
    }
    free(file->path);
}
