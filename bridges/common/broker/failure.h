/* Why a connection failed or ended, in words that a person can act on. */
#pragma once

#include "config/config.h"
#include "config/notation.h"

enum failure_kind {
    FAILURE_NONE,        /* we left */
    FAILURE_UNREACHABLE, /* another of the host's addresses may work */
    FAILURE_CLOSED,      /* by the other side, with no reason given */
    FAILURE_BROKEN,      /* may pass by itself */
    FAILURE_VERSION,     /* the broker does not speak this version of MQTT */
    FAILURE_REFUSED,     /* will last until someone changes a setting or a file */
};

struct failure {
    enum failure_kind kind;
    struct reason why;
};

/* Always returns false. */
bool failure_set(struct failure *failure, enum failure_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* From an error of libmosquitto's, before or after the broker has accepted the connection. */
void failure_from_error(struct failure *failure, int error, bool accepted,
                        const struct broker_config *config);

/* From the code of a CONNACK, in either version, or of the broker's DISCONNECT. */
void failure_from_reason_code(struct failure *failure, int code,
                              const struct broker_config *config);
