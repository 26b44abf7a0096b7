#include "bridges/can/error_frame.h"

#include <linux/can/error.h>
#include <stdio.h>

/* Headers before Linux 6.0 lack it. */
#ifndef CAN_ERR_CNT
#define CAN_ERR_CNT 0x200U
#endif

enum {
    CONTROLLER_AT = 1,
    TX_ERRORS_AT = 6,
    RX_ERRORS_AT = 7,
    PASSIVE = CAN_ERR_CRTL_RX_PASSIVE | CAN_ERR_CRTL_TX_PASSIVE,
    WARNING = CAN_ERR_CRTL_RX_WARNING | CAN_ERR_CRTL_TX_WARNING,
};

static unsigned controller_bits(const struct ttc_frame *frame)
{
    bool given = (frame->id & CAN_ERR_CRTL) && frame->length > CONTROLLER_AT;
    return given ? frame->data[CONTROLLER_AT] : 0;
}

struct error_report error_frame_read(const struct ttc_frame *frame)
{
    unsigned bits = controller_bits(frame);
    struct error_report report = {
        .has_state = true,
        .overrun = (bits & CAN_ERR_CRTL_RX_OVERFLOW) != 0,
        .restarted = (frame->id & (CAN_ERR_RESTARTED | CAN_ERR_TX_TIMEOUT)) != 0,
    };

    if (frame->id & CAN_ERR_BUSOFF) {
        report.state = CAN_STATE_BUS_OFF;
    } else if (bits & PASSIVE) {
        report.state = CAN_STATE_ERROR_PASSIVE;
    } else if (bits & WARNING) {
        report.state = CAN_STATE_ERROR_WARNING;
    } else if ((bits & CAN_ERR_CRTL_ACTIVE) || (frame->id & CAN_ERR_RESTARTED)) {
        report.state = CAN_STATE_ERROR_ACTIVE;
    } else {
        report.has_state = false;
    }
    if (frame->length > RX_ERRORS_AT) {
        report.tx_errors = frame->data[TX_ERRORS_AT];
        report.rx_errors = frame->data[RX_ERRORS_AT];
        /* Older drivers fill the counters in without the flag. */
        report.has_counters = (frame->id & CAN_ERR_CNT) || report.tx_errors || report.rx_errors;
    }
    return report;
}

void error_frame_describe(const struct ttc_frame *frame, char text[ERROR_FRAME_TEXT_SIZE])
{
    static const struct {
        uint32_t class;
        unsigned controller;
        const char *name;
    } causes[] = {
        {CAN_ERR_TX_TIMEOUT, 0, "transmit timeout"},
        {CAN_ERR_LOSTARB, 0, "lost arbitration"},
        {CAN_ERR_PROT, 0, "protocol violation"},
        {CAN_ERR_TRX, 0, "wiring fault"},
        {CAN_ERR_ACK, 0, "no acknowledgement"},
        {CAN_ERR_BUSOFF, 0, "bus-off"},
        {CAN_ERR_RESTARTED, 0, "restarted"},
        {0, CAN_ERR_CRTL_RX_OVERFLOW, "receive overrun"},
        {0, CAN_ERR_CRTL_TX_OVERFLOW, "transmit overflow"},
        {0, WARNING, "error warning"},
        {0, PASSIVE, "error passive"},
        {0, CAN_ERR_CRTL_ACTIVE, "error active"},
    };
    size_t length = 0;

    snprintf(text, ERROR_FRAME_TEXT_SIZE, "no cause given");
    for (size_t i = 0; i < sizeof causes / sizeof *causes; i++) {
        if ((frame->id & causes[i].class) || (controller_bits(frame) & causes[i].controller)) {
            length += (size_t)snprintf(text + length, ERROR_FRAME_TEXT_SIZE - length, "%s%s",
                                       length > 0 ? ", " : "", causes[i].name);
        }
    }
}

const char *controller_state_name(enum can_state state)
{
    static const char *const names[CAN_STATE_MAX] = {
        "error_active", "error_warning", "error_passive", "bus_off", "stopped", "sleeping",
    };
    return state < CAN_STATE_MAX ? names[state] : NULL;
}
