/* Answering a request: call one of these, once. The reply goes out on the server's next turn,
 * so headers may be added after it. */
#pragma once

#include "bridges/rest/http/request.h"

#define JSON_TYPE "application/json"

/* Copies the body. Without one, `type` is NULL. */
void reply(struct request *request, unsigned status, const char *type, const void *body,
           size_t length);

/* A 200 whose body outlives the server. */
void reply_static(struct request *request, const char *type, const void *body, size_t length);

/* From 400 on, the JSON is sent as a problem. */
void reply_json(struct request *request, unsigned status, const char *json, size_t length);

void reply_problem(struct request *request, const struct problem *problem);
void reply_refusal(struct request *request, enum problem_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* A 200 whose body is made while it is sent. `release` is called once, when that has ended in
 * whatever way; the request must not be touched after it. */
void reply_in_parts(struct request *request, const char *type, body_fill_fn *fill,
                    void (*release)(void *work), void *work);

/* Without a Cache-Control of its own, a reply is not to be stored. */
void reply_add_header(struct request *request, const char *name, const char *value);

/* For request.c: hands the reply to the daemon. */
enum MHD_Result reply_send(struct request *request);
