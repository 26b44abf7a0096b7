/* A command's insides. Its way: parse.c, queue.c, access.c, then transfer.c, scan.c or local.c,
 * which write the reply and hand it back to queue.c. */
#pragma once

#include "bridges/common/command.h"
#include "bridges/common/plant/private.h"

/* What a reply says of the bytes, beside their hex. */
enum view {
    VIEW_BYTES,
    VIEW_VALUE,
    VIEW_STATE,
    VIEW_GROUPS,
};

struct command {
    struct bus *bus;
    enum command_op op;

    bool has_device; /* false: system space */
    uint8_t device;
    uint16_t address;
    uint16_t length;
    uint8_t *data; /* to write, or NULL */
    bool unconfirmed;
    bool urgent;
    bool from_mirror;
    bool reads_first; /* to keep the byte's other bits, or the safe state */
    uint8_t asked;    /* then: the byte of `data` as it was given */
    uint8_t first_reads;
    struct ttc_call call;
    enum view view;
    struct ttc_tag form; /* for VIEW_VALUE: a tag without its texts, which a reload may free */
    char *tag_name;
    bool read_only_tag;

    struct command_origin origin; /* `done` is NULL once cancelled */
    char *source;
    struct command *next; /* a ring */
    struct command *previous;
    bool counted; /* against the bus's limits */
    bool cancelled;

    struct ttc_request request;
    uint8_t *result;
    struct ttc_gathering *gathering;
    struct scan *scan;
    struct json_writer reply; /* an object that is begun; command_finish ends it */
};

void command_free(struct command *command);

/* True for what changes the plant, or the gateway's view of it. */
bool command_changes_something(const struct command *command);
bool command_is_multicast(const struct command *command);
bool command_needs_bus(const struct command *command);
bool command_is_allowed(const struct command *command, struct problem *problem);

/* The record of writes: who asked for what, and then how it ended unless all went well. */
void command_log_start(const struct command *command);
void command_log_failure(const struct command *command, const struct problem *problem);

/* Each starts a command that is allowed, and sees it through to command_finish or command_fail. */
void command_run_transfer(struct command *command);
void command_run_scan(struct command *command);
void command_run_local(struct command *command);

/* Fills in the request for the command's device and rank, and submits it. */
void command_send(struct command *command, struct ttc_request request);

/* These two report, and free the command. */
void command_finish(struct command *command, unsigned status);
void command_fail(struct command *command, const struct problem *problem);

/* For a request that ended without the device's answer, or with its refusal. */
void command_fail_request(struct command *command);

/* Adds data, and what the command's view makes of it. */
void command_write_bytes(struct command *command, const uint8_t *bytes, size_t length);

/* Reports on a request to a broadcast or a group. */
void command_report_gathering(struct command *command);

/* The device did not confirm the write, so what is known of those registers may be out of date. */
void command_doubt_write(const struct command *command, uint8_t device);

/* A state change that the device may be unable to confirm. */
bool command_silences(const struct command *command);
