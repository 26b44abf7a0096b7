#include "bridges/mqtt/commands/repeats.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

static int compare(const void *first, const void *second)
{
    const struct memo *a = first;
    const struct memo *b = second;
    int order = strcmp(a->id, b->id);

    return order != 0 ? order : strcmp(a->topic, b->topic);
}

static struct memo *find(struct repeats *repeats, const char *topic, const char *id)
{
    struct memo **node = tfind(&(struct memo){.topic = topic, .id = id}, &repeats->tree, compare);

    return node ? *node : NULL;
}

static void forget(struct repeats *repeats, struct memo *memo)
{
    tdelete(memo, &repeats->tree, compare);
    TAILQ_REMOVE(&repeats->oldest_first, memo, by_age);
    repeats->bytes -= memo->bytes;
    free((void *)memo->result.body);
    free(memo);
}

static void forget_old(struct repeats *repeats, uint64_t now_us)
{
    for (struct memo *memo = TAILQ_FIRST(&repeats->oldest_first), *next;
         memo && now_us - memo->heard_us > REPEATS_KEEP_US; memo = next) {
        next = TAILQ_NEXT(memo, by_age);
        forget(repeats, memo);
    }
}

void repeats_init(struct repeats *repeats)
{
    *repeats = (struct repeats){0};
    TAILQ_INIT(&repeats->oldest_first);
}

void repeats_free(struct repeats *repeats)
{
    forget_old(repeats, UINT64_MAX);
}

struct memo *repeats_match(struct repeats *repeats, const char *topic, const char *id,
                           uint64_t fingerprint, uint64_t now_us)
{
    forget_old(repeats, now_us);
    struct memo *memo = find(repeats, topic, id);
    if (!memo) {
        return NULL;
    }
    if (memo->fingerprint != fingerprint) {
        forget(repeats, memo);
        return NULL;
    }
    memo->heard_us = now_us;
    TAILQ_REMOVE(&repeats->oldest_first, memo, by_age);
    TAILQ_INSERT_TAIL(&repeats->oldest_first, memo, by_age);
    return memo;
}

bool repeats_add(struct repeats *repeats, const char *topic, const char *id, uint64_t fingerprint,
                 uint64_t now_us, void *running)
{
    size_t topic_size = strlen(topic) + 1;
    size_t id_size = strlen(id) + 1;
    size_t bytes = sizeof(struct memo) + topic_size + id_size;

    if (repeats->bytes + bytes > REPEATS_MAX_BYTES) {
        return false;
    }
    struct memo *memo = must_allocate(1, bytes);
    char *texts = (char *)(memo + 1);
    *memo = (struct memo){.topic = memcpy(texts, topic, topic_size),
                          .id = memcpy(texts + topic_size, id, id_size),
                          .fingerprint = fingerprint,
                          .running = running,
                          .heard_us = now_us,
                          .bytes = bytes};
    must_exist(tsearch(memo, &repeats->tree, compare));
    TAILQ_INSERT_TAIL(&repeats->oldest_first, memo, by_age);
    repeats->bytes += bytes;
    return true;
}

void repeats_finish(struct repeats *repeats, const char *topic, const char *id, const void *running,
                    const struct command_result *result)
{
    struct memo *memo = find(repeats, topic, id);

    if (memo && memo->running == running) {
        memo->running = NULL;
        memo->result = *result;
        memo->result.body =
            memcpy(must_allocate(1, result->body_length), result->body, result->body_length);
        memo->bytes += result->body_length;
        repeats->bytes += result->body_length;
    }
}
