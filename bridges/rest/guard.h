/* Who is let in: pure checks of a request's headers. SECURITY.md gives the reasons. */
#pragma once

#include "bridges/common/problem.h"
#include "config/config.h"

struct guard {
    const struct http_config *config; /* the one in force */
    const char *listen_host;
    bool on_loopback;
};

/* Each is NULL if absent. */
struct guarded_headers {
    const char *host;
    const char *origin;
    const char *referer;
    const char *fetch_site; /* Sec-Fetch-Site */
    const char *authorization;
    const char *content_type;
};

struct admission {
    bool cross_origin; /* from a page in cors_origins; also set on a later refusal */
    bool may_write;
    const char *token_name; /* NULL: anonymous. It lasts as long as the configuration */
};

/* False if the configuration lets nobody in: off loopback, with no tokens or allow_anonymous. */
bool guard_is_passable(const struct guard *guard);

/* Checks the host, the page that the request came from, and unless `is_public` the token. */
bool guard_admit(const struct guard *guard, const struct guarded_headers *headers, bool is_public,
                 struct admission *admission, struct problem *problem);

/* For a request that has a body. */
bool guard_check_content_type(const struct guarded_headers *headers, struct problem *problem);
