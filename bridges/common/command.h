/* Commands: the one way from a bridge down to a bus.
 *
 * A bridge turns its request into named fields, command_parse checks their form, and
 * command_submit checks access, logs each write, runs the command and reports once. */
#pragma once

#include <cJSON.h>

#include "bridges/common/plant.h"
#include "bridges/common/problem.h"

enum {
    COMMAND_MAX_LENGTH = 4096,
    /* Commands that wait or run. A silent device cannot take all the room. */
    COMMAND_MAX_PER_BUS = 1024,
    COMMAND_MAX_PER_DEVICE = 128,
    COMMAND_URGENT_RESERVE = 64,
};

/* Each with its fields. An optional one is in brackets. */
enum command_op {
    /* address, length or type, [device] [byte_order] [fresh] [urgent]. No device: system space */
    COMMAND_READ,
    /* address, data or type and value, [device] [byte_order] [confirm] [urgent] */
    COMMAND_WRITE,
    COMMAND_SET_STATE,             /* device, state, [safe] [urgent] */
    COMMAND_SET_SAFE,              /* device, safe. It reads the state first, and keeps it */
    COMMAND_GET_STATE,             /* device */
    COMMAND_SET_STATE_AFTER_RESET, /* device, state, [safe] */
    COMMAND_GET_STATE_AFTER_RESET, /* device */
    COMMAND_SET_GROUPS,            /* device, groups */
    COMMAND_GET_GROUPS,            /* device */
    COMMAND_SCAN,
    COMMAND_FORGET_DEVICE, /* device */
    /* As a write to one device, and result_address, [result_length or result_type] [timeout_ms] */
    COMMAND_CALL,
    /* What the host role answers a device with. */
    COMMAND_SET_ANSWER,   /* device, address, data or type and value, [byte_order] */
    COMMAND_GET_ANSWER,   /* device, address, length or type, [byte_order] */
    COMMAND_CLEAR_ANSWER, /* device, address, length or type */
    COMMAND_WRITE_TAG,    /* tag, value */
    COMMAND_OP_COUNT,
};

struct command;

struct command_result {
    unsigned status;  /* the HTTP code; from 400 on, the body is a problem */
    const char *body; /* a JSON object with at least one member */
    size_t body_length;
};

/* The result is valid during the call only. */
typedef void command_done_fn(void *context, const struct command_result *result);

struct command_origin {
    const char *source; /* for the log: "rest 127.0.0.1:51234 (token ops)". Copied */
    bool may_write;     /* what this client is allowed; the bus has its own say */
    /* Monotonic. A command that has not reached the bus by then is refused. 0: no limit */
    uint64_t deadline_us;
    command_done_fn *done;
    void *context;
};

/* `fields` is an object from json_parse, to which a bridge may add strings (a route's device, a
 * query's length: counts and booleans may be strings). An unknown field is an error.
 * Returns NULL and says why. */
struct command *command_parse(struct bus *bus, enum command_op op, const cJSON *fields,
                              struct problem *problem);

/* Takes the command over; call it right after command_parse. `done` is called exactly once,
 * from the loop and never from inside this call, unless the command is cancelled first. */
void command_submit(struct command *command, const struct command_origin *origin);

/* For a client that has gone, until `done` is called. A command that has sent nothing is
 * dropped; a write that has begun runs to its end, unreported. */
void command_cancel(struct command *command);
