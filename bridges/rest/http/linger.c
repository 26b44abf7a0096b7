#include "bridges/rest/http/linger.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "bridges/common/memory.h"

enum {
    MAX_LINGERERS = 32,
    LINGER_MS = 5000,
    DISCARD_SIZE = 64 * 1024,
};

struct lingerer {
    LIST_ENTRY(lingerer) link;
    struct server *server;
    int socket;
    uv_poll_t input;
    uv_timer_t limit;
    unsigned open_handles;
};

static void on_closed(uv_handle_t *handle)
{
    struct lingerer *lingerer = handle->data;
    if (--lingerer->open_handles == 0) {
        free(lingerer);
    }
}

static void end(struct lingerer *lingerer)
{
    lingerer->server->lingerer_count--;
    LIST_REMOVE(lingerer, link);
    lingerer->open_handles = 2;
    uv_close((uv_handle_t *)&lingerer->input, on_closed);
    uv_close((uv_handle_t *)&lingerer->limit, on_closed);
    close(lingerer->socket);
}

static void on_input(uv_poll_t *poll, int status, int events)
{
    struct lingerer *lingerer = poll->data;
    char discarded[DISCARD_SIZE];
    ssize_t length = read(lingerer->socket, discarded, sizeof discarded);
    (void)events;
    if (status < 0 || length == 0 || (length < 0 && errno != EAGAIN)) {
        end(lingerer);
    }
}

static void on_limit(uv_timer_t *timer)
{
    end(timer->data);
}

void linger(struct server *server, int socket)
{
    uv_loop_t *loop = server->sockets.loop;
    int copy = server->lingerer_count < MAX_LINGERERS ? fcntl(socket, F_DUPFD_CLOEXEC, 0) : -1;
    if (copy < 0) {
        return;
    }
    struct lingerer *lingerer = must_allocate(1, sizeof *lingerer);
    if (uv_poll_init(loop, &lingerer->input, copy) != 0) {
        close(copy);
        free(lingerer);
        return;
    }
    shutdown(copy, SHUT_WR);
    lingerer->server = server;
    lingerer->socket = copy;
    uv_timer_init(loop, &lingerer->limit);
    lingerer->input.data = lingerer->limit.data = lingerer;
    uv_poll_start(&lingerer->input, UV_READABLE, on_input);
    uv_timer_start(&lingerer->limit, on_limit, LINGER_MS, 0);
    LIST_INSERT_HEAD(&server->lingerers, lingerer, link);
    server->lingerer_count++;
}

void linger_end_all(struct server *server)
{
    while (!LIST_EMPTY(&server->lingerers)) {
        end(LIST_FIRST(&server->lingerers));
    }
}
