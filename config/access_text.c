#include "config/access_text.h"

#include <stdio.h>

enum {
    MAX_RANGES_SHOWN = 8
};

void access_text_of_writable(const struct bus_config *bus, struct reason *text)
{
    size_t length = 0;

    reason_set(text, "nothing");
    for (size_t i = 0; i < bus->writable_count && i < MAX_RANGES_SHOWN; i++) {
        length +=
            (size_t)snprintf(text->text + length, sizeof text->text - length, "%s0x%04X-0x%04X",
                             i > 0 ? ", " : "", bus->writable[i].first, bus->writable[i].last);
    }
    if (bus->writable_count > MAX_RANGES_SHOWN) {
        snprintf(text->text + length, sizeof text->text - length, " and %zu more ranges",
                 bus->writable_count - MAX_RANGES_SHOWN);
    }
}

void access_text(const struct bus_config *bus, struct reason *text)
{
    struct reason ranges;

    if (bus->host.access == TTC_ACCESS_LISTEN) {
        reason_set(text, "never transmits");
    } else if (bus->host.access == TTC_ACCESS_READ) {
        reason_set(text, "may send reads, probes and polls, but no writes");
    } else {
        access_text_of_writable(bus, &ranges);
        reason_set(text, "may send reads, probes and polls, change states, and write %s%s",
                   ranges.text, bus->host.role == TTC_ROLE_HOST ? "; answers as the host" : "");
    }
}

const char *access_name(enum ttc_access access)
{
    static const char *const names[] = {"listen", "read", "write"};
    return names[access];
}
