#include "gateway/root_flag.h"

#include <strings.h>

bool root_flag_parse(const char *text, enum ttc_root_protocol *root, struct reason *why)
{
    const char *name = strncasecmp(text, "TC0000", 6) == 0 ? text + 6 : text;

    *root = strcasecmp(name, "A000") == 0 ? TTC_ROOT_A000 : TTC_ROOT_A002;
    return *root == TTC_ROOT_A000 || strcasecmp(name, "A002") == 0 ||
           reason_set(why, "root protocol \"%.40s\" is unknown; write A002 or A000", text);
}
