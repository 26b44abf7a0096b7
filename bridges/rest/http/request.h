/* One request, from its first line until its reply has gone out. The server owns it. */
#pragma once

#include "bridges/rest/http/connection.h"
#include "bridges/rest/http/text_buffer.h"

enum {
    REQUEST_MAX_BODY_SIZE = 64 * 1024
};

enum body_progress {
    BODY_GOES_ON, /* if nothing was added, the source is asked again after request_wake */
    BODY_ENDS,
    BODY_FAILS, /* the connection is cut, so that the client cannot take it for complete */
};

/* Adds the next part of a long body. It is called whenever the last part has gone out, so a slow
 * client holds one part and no more. */
typedef enum body_progress body_fill_fn(void *work, struct text_buffer *part);

struct request {
    struct connection *connection;
    const char *method;
    char *target; /* the path and query, not decoded */
    struct text_buffer body;
    uint64_t arrived_us;
    const char *allowed_origin; /* for the handler to set: CORS */
    bool deferred;
    unsigned status; /* of the reply */

    /* For the files of this folder. */
    size_t discarded; /* of a body that is too large */
    bool suspended;
    struct MHD_Response *response;
    void *work;
    void (*release)(void *work);
    body_fill_fn *fill;
    enum body_progress progress;
    struct text_buffer part;
    size_t part_sent;
};

/* NULL if absent. It lasts as long as the request. */
const char *request_header(const struct request *request, const char *name);

/* The reply will come later. If the client leaves first, `cancel` is called instead, and the
 * request must not be touched again. */
void request_defer(struct request *request, void (*cancel)(void *work), void *work);

/* The source of a long body has something again. */
void request_wake(struct request *request);

/* For the files of this folder. */
void request_suspend(struct request *request);
void request_abandon(struct request *request);
void request_free(struct request *request);

/* libmicrohttpd's callbacks. */
void *request_begin(void *unused, const char *target, struct MHD_Connection *http);
enum MHD_Result request_advance(void *unused, struct MHD_Connection *http, const char *url,
                                const char *method, const char *version, const char *upload,
                                size_t *upload_size, void **slot);
void request_completed(void *unused, struct MHD_Connection *http, void **slot,
                       enum MHD_RequestTerminationCode code);
