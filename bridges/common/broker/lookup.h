/* What blocks before a connection: reading TLS files and resolving the host. It runs on a thread
 * of its own, since libuv's pool would make a stop wait for a dead name server. */
#pragma once

#include <net/if.h>
#include <netinet/in.h>
#include <uv.h>

#include "bridges/common/broker/tls.h"

enum {
    LOOKUP_MAX_ADDRESSES = 8
};

struct lookup;

struct lookup_result {
    struct tls *tls;      /* NULL without TLS. The receiver frees it */
    size_t address_count; /* 0: see the failure */
    char addresses[LOOKUP_MAX_ADDRESSES][INET6_ADDRSTRLEN + IF_NAMESIZE];
    struct failure failure;
};

typedef void lookup_done_fn(void *context, const struct lookup_result *result);

/* `done` is called once, later, from the loop; the lookup then frees itself. Until then the
 * configuration is borrowed. */
struct lookup *lookup_start(uv_loop_t *loop, const struct broker_config *config,
                            lookup_done_fn *done, void *context);

/* Instead of `done`. Waits for a file that is being read, but not for a name server. */
void lookup_abandon(struct lookup *lookup);
