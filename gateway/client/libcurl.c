#include "gateway/client/libcurl.h"

#include <dlfcn.h>
#include <string.h>

/* ISO C has no cast from dlsym's result to a function. */
static bool find(void *library, const char *name, void *function)
{
    void *symbol = dlsym(library, name);
    memcpy(function, &symbol, sizeof symbol);
    return symbol != NULL;
}

#define FIND(name) find(library, "curl_" #name, &curl.name)

const struct libcurl *libcurl_load(struct reason *why)
{
    static struct libcurl curl;
    void *library = dlopen("libcurl.so.4", RTLD_NOW);

    if (library && FIND(easy_init) && FIND(easy_setopt) && FIND(easy_perform) &&
        FIND(easy_getinfo) && FIND(easy_strerror) && FIND(easy_cleanup) && FIND(slist_append) &&
        FIND(slist_free_all)) {
        return &curl;
    }
    reason_set(why, "the client needs libcurl (%s); install the package libcurl4", dlerror());
    return NULL;
}
