/* Takes NCMD and DCMD messages, and hands their writes to the commands that all bridges share.
 * Sparkplug has no replies: a failure goes to the log, and to two metrics of the node. */
#pragma once

#include <sys/queue.h>

#include "bridges/common/broker/broker.h"
#include "bridges/common/plant.h"
#include "bridges/sparkplug/device.h"

struct dispatch {
    struct plant *plant;
    void (*on_failure)(void *context);
    void *context;

    LIST_HEAD(, write) writes;
    size_t write_count;
    uint64_t received;
    uint64_t refused; /* messages */
    uint64_t failed;  /* writes */
    struct reason last_error;
};

/* `device` is the one that the topic names, or NULL. True if the message asks for a rebirth. */
bool dispatch_take(struct dispatch *dispatch, const struct device *device,
                   const struct broker_message *message);

void dispatch_measure(const struct dispatch *dispatch, const struct measure_sink *sink);

/* Writes that have begun run to their end. */
void dispatch_close(struct dispatch *dispatch);
