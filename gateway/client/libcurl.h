/* libcurl, loaded on first use. The gateway is the same program, and must not pay in resident
 * memory for the libraries that libcurl brings along. */
#pragma once

#include <curl/curl.h>

#include "config/notation.h"

struct libcurl {
    CURL *(*easy_init)(void);
    CURLcode (*easy_setopt)(CURL *, CURLoption, ...);
    CURLcode (*easy_perform)(CURL *);
    CURLcode (*easy_getinfo)(CURL *, CURLINFO, ...);
    const char *(*easy_strerror)(CURLcode);
    void (*easy_cleanup)(CURL *);
    struct curl_slist *(*slist_append)(struct curl_slist *, const char *);
    void (*slist_free_all)(struct curl_slist *);
};

/* Stays loaded until the process ends. Returns NULL and says why. */
const struct libcurl *libcurl_load(struct reason *why);
