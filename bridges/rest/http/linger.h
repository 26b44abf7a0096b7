/* Closing a socket with input unread resets it, and a client that is still sending its body then
 * never sees the refusal. So the rest of the input is thrown away first, for a short while. */
#pragma once

#include "bridges/rest/http/server.h"

/* Works on a duplicate: the caller closes `socket` as usual. */
void linger(struct server *server, int socket);

void linger_end_all(struct server *server);
