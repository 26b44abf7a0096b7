/* What the node's source files share. Not for users. */
#pragma once

#include "protocol/device/node.h"
#include "protocol/wire/message.h"
#include "protocol/wire/state.h"

static inline bool ttc_node_is_in(const struct ttc_node *node, enum ttc_state state)
{
    return ttc_state_of_code(node->state) == state;
}

/* register.c */

/* Visits the parts of a range, register by register. Start with only the range filled in. */
struct ttc_walk {
    uint16_t address;
    size_t length;
    struct ttc_register reg;
    size_t start;  /* where the part begins in the range */
    size_t offset; /* and where in the register */
    size_t size;
};

/* Moves on to the next register in the range, skipping gaps. False at the end. */
bool ttc_walk_next(struct ttc_node *node, struct ttc_walk *walk);
bool ttc_node_find(struct ttc_node *node, uint16_t address, struct ttc_register *reg);
/* The range must have no gaps. */
void ttc_node_load(struct ttc_node *node, uint16_t address, size_t length, uint8_t *bytes);

bool ttc_register_is_held(const struct ttc_node *node, const struct ttc_register *reg);
bool ttc_register_would_clamp(const struct ttc_node *node, const struct ttc_register *reg,
                              size_t offset, const uint8_t *bytes, size_t size);
/* Stores within the limits. NULL stands for zeros. True if the value changed. */
bool ttc_register_store(const struct ttc_node *node, const struct ttc_register *reg, size_t offset,
                        const uint8_t *bytes, size_t size);

/* upload.c */

/* Under the node's own address, in as many frames as it takes. Nothing while silent. */
void ttc_node_send(const struct ttc_node *node, struct ttc_header header, const uint8_t *data,
                   size_t length);
void ttc_register_upload(const struct ttc_node *node, const struct ttc_register *reg);
/* The bus knows the present value. */
void ttc_trigger_rearm(const struct ttc_node *node, const struct ttc_register *reg);
void ttc_trigger_on_change(const struct ttc_node *node, const struct ttc_register *reg);
void ttc_node_upload_initial_values(const struct ttc_node *node, uint64_t now_us);
uint64_t ttc_node_step_triggers(const struct ttc_node *node, uint64_t now_us);

/* heartbeats.c */

void ttc_node_hear_heartbeat(struct ttc_node *node, const uint8_t *bytes, uint64_t now_us);
void ttc_node_schedule_heartbeat(struct ttc_node *node, uint64_t now_us);
uint64_t ttc_node_step_heartbeat(struct ttc_node *node, uint64_t now_us);

/* node.c */

/* What follows once node->state has changed, and the change has been confirmed or announced. */
void ttc_node_settle_in_state(struct ttc_node *node, uint8_t from, uint64_t now_us);
