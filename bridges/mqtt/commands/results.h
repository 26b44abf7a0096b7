/* The results of commands, on their way out. They outlast a reconnect, but not the process. */
#pragma once

#include "bridges/common/command.h"
#include "bridges/common/spool/spool.h"
#include "bridges/mqtt/outlet.h"

/* Who asked. One allocation; release it with free(). */
struct asker {
    struct asker *next; /* the owner's */
    const char *topic;
    const char *id;             /* as JSON, or NULL */
    const char *response_topic; /* or NULL */
    const void *correlation;    /* or NULL */
    size_t correlation_length;
    size_t bytes;
    bool is_repeat;
};

struct results {
    struct outlet *outlet;
    struct spool *queue;
    struct json_writer json;
};

struct asker *asker_create(const char *topic, const char *id, const struct broker_message *message);

void results_init(struct results *results, uv_loop_t *loop, struct outlet *outlet);
void results_free(struct results *results);

/* For <bus>/result, and for the response topic. */
void results_add(struct results *results, const struct asker *asker,
                 const struct command_result *result);

/* Publishes one, if one waits. */
bool results_publish(struct results *results);
void results_settled(struct results *results, bool accepted);
void results_disconnected(struct results *results);

uint64_t results_waiting(const struct results *results);
uint64_t results_dropped(const struct results *results);
