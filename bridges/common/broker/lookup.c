#include "bridges/common/broker/lookup.h"

#include <netdb.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

struct lookup {
    uv_async_t finished;
    atomic_int holders;   /* the loop and the thread */
    pthread_mutex_t lock; /* held to use `config`, `finished`, `abandoned` or OpenSSL */
    bool abandoned;
    const struct broker_config *config;
    char *host;
    struct lookup_result result;
    lookup_done_fn *done;
    void *context;
};

static void let_go(struct lookup *lookup)
{
    if (atomic_fetch_sub(&lookup->holders, 1) == 1) {
        pthread_mutex_destroy(&lookup->lock);
        free(lookup->host);
        free(lookup);
    }
}

static void resolve(const char *host, struct lookup_result *result)
{
    struct addrinfo *found;
    int error = getaddrinfo(host, NULL, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);

    if (error == 0) {
        for (struct addrinfo *at = found; at && result->address_count < LOOKUP_MAX_ADDRESSES;
             at = at->ai_next) {
            error =
                getnameinfo(at->ai_addr, at->ai_addrlen, result->addresses[result->address_count],
                            sizeof result->addresses[0], NULL, 0, NI_NUMERICHOST);
            result->address_count += error == 0;
        }
        freeaddrinfo(found);
    }
    if (result->address_count == 0) {
        failure_set(&result->failure, FAILURE_BROKEN,
                    "cannot find the host \"%s\" (%s); check url and the name server", host,
                    gai_strerror(error));
    }
}

static void *run(void *argument)
{
    struct lookup *lookup = argument;
    struct lookup_result *result = &lookup->result;

    resolve(lookup->host, result);
    pthread_mutex_lock(&lookup->lock);
    if (!lookup->abandoned) {
        if (result->address_count > 0 && lookup->config->tls) {
            result->tls = tls_load(lookup->config, &result->failure);
            result->address_count = result->tls ? result->address_count : 0;
            OPENSSL_thread_stop(); /* now, and not while the process exits */
        }
        uv_async_send(&lookup->finished);
    }
    pthread_mutex_unlock(&lookup->lock);
    let_go(lookup);
    return NULL;
}

static void on_closed(uv_handle_t *handle)
{
    let_go(handle->data);
}

static void leave(struct lookup *lookup)
{
    pthread_mutex_lock(&lookup->lock);
    lookup->abandoned = true;
    pthread_mutex_unlock(&lookup->lock);
    uv_close((uv_handle_t *)&lookup->finished, on_closed);
}

static void on_finished(uv_async_t *handle)
{
    struct lookup *lookup = handle->data;

    leave(lookup);
    lookup->done(lookup->context, &lookup->result);
}

struct lookup *lookup_start(uv_loop_t *loop, const struct broker_config *config,
                            lookup_done_fn *done, void *context)
{
    struct lookup *lookup = must_allocate(1, sizeof *lookup);
    pthread_t thread;

    lookup->config = config;
    lookup->host = must_copy_string(config->endpoint.host);
    lookup->done = done;
    lookup->context = context;
    atomic_init(&lookup->holders, 2);
    pthread_mutex_init(&lookup->lock, NULL);
    uv_async_init(loop, &lookup->finished, on_finished);
    lookup->finished.data = lookup;

    int error = pthread_create(&thread, NULL, run, lookup);
    if (error == 0) {
        pthread_detach(thread);
    } else {
        failure_set(&lookup->result.failure, FAILURE_BROKEN, "cannot start a thread (%s)",
                    strerror(error));
        atomic_store(&lookup->holders, 1);
        uv_async_send(&lookup->finished);
    }
    return lookup;
}

void lookup_abandon(struct lookup *lookup)
{
    leave(lookup);
    tls_free(lookup->result.tls);
}
