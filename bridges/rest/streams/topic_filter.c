#include "bridges/rest/streams/topic_filter.h"

#include <string.h>

bool topic_filter_check(const char *filter, struct reason *why)
{
    if (*filter == '\0') {
        return reason_set(why, "the topic filter is empty; in a URL, write # as %%23");
    }
    for (const char *at = strpbrk(filter, "+#"); at; at = strpbrk(at + 1, "+#")) {
        bool starts_level = at == filter || at[-1] == '/';
        bool ends_level = at[1] == '\0' || (*at == '+' && at[1] == '/');
        if (!starts_level || !ends_level) {
            return reason_set(why,
                              "\"%.200s\" is no topic filter; + and # each stand for a whole "
                              "level, and # comes last, as in +/tag/#",
                              filter);
        }
    }
    /* No topic ends so. It is what remains when a client takes # for the start of a fragment. */
    return filter[strlen(filter) - 1] != '/' ||
           reason_set(why, "the topic filter \"%.200s\" ends in a slash; in a URL, write # as %%23",
                      filter);
}

bool topic_filter_matches(const char *filter, const char *topic)
{
    while (*filter != '#') {
        if (*filter == '+') {
            filter++;
            topic += strcspn(topic, "/");
        } else if (*topic == '\0') {
            return *filter == '\0' || strcmp(filter, "/#") == 0;
        } else if (*filter++ != *topic++) {
            return false;
        }
    }
    return true;
}
