/* The listening socket. */
#pragma once

#include <sys/socket.h>

#include "config/config.h"
#include "config/notation.h"

enum {
    ADDRESS_TEXT_SIZE = 80
};

struct listener {
    int socket; /* the caller's to close */
    bool on_loopback;
    char address[ADDRESS_TEXT_SIZE]; /* as bound, so with the port that 0 stood for */
};

/* May block on a name lookup. */
bool listener_open(const struct endpoint *endpoint, struct listener *listener, struct reason *why);

/* "127.0.0.1:8080" or "[::1]:8080". */
void address_format(const struct sockaddr *address, char text[ADDRESS_TEXT_SIZE]);
