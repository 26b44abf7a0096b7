/* While a TLS handshake waits for its client, libmicrohttpd 0.9.75 takes the socket for readable
 * and spins. So such a connection is suspended between its steps, and watched from here. */
#pragma once

#include "bridges/rest/http/connection.h"

/* For a new connection. Its handshake has http.idle_timeout_s in all. */
void handshake_watch(struct connection *connection);

/* After each run of the daemon. */
void handshakes_suspend(struct server *server);

/* Leaves the connection to the daemon. It need not be watched. */
void handshake_forget(struct connection *connection);
