#include "bridges/can/slcan/slcan_format.h"

#include <linux/can.h>
#include <stdio.h>
#include <string.h>

#include "bridges/can/digits.h"

/* Data, remote, FD and FD with the bit rate switch: 11-bit, and then 29-bit. */
static const char frame_letters[] = "trdbTRDB";

enum form {
    DATA,
    REMOTE,
    FD,
    FD_SWITCHED,
    FORM_COUNT
};

static bool parse_frame(const char *line, size_t length, size_t letter, struct ttc_frame *frame)
{
    enum form form = (enum form)(letter % FORM_COUNT);
    uint64_t id = 0;
    uint64_t code = 0;
    uint64_t timestamp = 0;

    *frame = (struct ttc_frame){.extended = letter >= FORM_COUNT,
                                .remote = form == REMOTE,
                                .fd = form >= FD,
                                .bit_rate_switch = form == FD_SWITCHED};
    size_t at = frame->extended ? 9 : 4;
    if (!digits_parse(line + 1, at - 1, 16, &id) || !digits_parse(line + at++, 1, 16, &code) ||
        id > (frame->extended ? CAN_EFF_MASK : CAN_SFF_MASK)) {
        return false;
    }
    frame->id = (uint32_t)id;
    frame->length = fd_length_of_code((unsigned)code);
    if (!frame->fd && frame->length > TTC_CLASSIC_MAX_LENGTH) {
        frame->length = TTC_CLASSIC_MAX_LENGTH;
    }
    size_t count = frame->remote ? 0 : frame->length;
    if (!digits_parse_bytes(line + at, count, frame->data)) {
        return false;
    }
    size_t rest = length - at - 2 * count;
    return rest == 0 ||
           ((rest == 4 || rest == 8) && digits_parse(line + length - rest, rest, 16, &timestamp));
}

static enum slcan_item read_line(const char *line, size_t length, struct ttc_frame *frame)
{
    const char *letter = length > 0 ? strchr(frame_letters, *line) : NULL;

    if (letter) {
        return parse_frame(line, length, (size_t)(letter - frame_letters), frame) ? SLCAN_FRAME
                                                                                  : SLCAN_GARBAGE;
    }
    /* z and Z confirm a frame; the others answer, or echo, a command. */
    return length == 0 || (length <= 6 && strchr("zZVvNFCOLSY", *line)) ? SLCAN_REPLY
                                                                        : SLCAN_GARBAGE;
}

enum slcan_item slcan_read(struct slcan_reader *reader, uint8_t byte, struct ttc_frame *frame)
{
    if (byte == '\a') {
        return SLCAN_REFUSAL;
    }
    if (byte == '\n' && reader->length == 0 && !reader->damaged) {
        return SLCAN_NOTHING;
    }
    if (byte != '\r' && byte != '\n') {
        if (byte != 0 && reader->length < sizeof reader->line - 1) {
            reader->line[reader->length++] = (char)byte;
        } else {
            reader->damaged = true;
        }
        return SLCAN_NOTHING;
    }
    reader->line[reader->length] = '\0';
    enum slcan_item item =
        reader->damaged ? SLCAN_GARBAGE : read_line(reader->line, reader->length, frame);
    reader->length = 0;
    reader->damaged = false;
    return item;
}

size_t slcan_pack(const struct ttc_frame *frame, char line[SLCAN_LINE_SIZE])
{
    enum form form = frame->remote            ? REMOTE
                     : !frame->fd             ? DATA
                     : frame->bit_rate_switch ? FD_SWITCHED
                                              : FD;
    unsigned code = 0;

    while (code < 15 && fd_length_of_code(code) < frame->length) {
        code++;
    }
    char *end = line + snprintf(line, SLCAN_LINE_SIZE, "%c%0*X%X",
                                frame_letters[form + (frame->extended ? FORM_COUNT : 0)],
                                frame->extended ? 8 : 3, (unsigned)frame->id, code);
    end = ttc_format_hex(end, frame->data, frame->remote ? 0 : frame->length);
    *end++ = '\r';
    return (size_t)(end - line);
}

static bool add_rate(char **end, char letter, uint32_t rate, const uint32_t *rates, size_t count)
{
    for (size_t code = 0; code < count && rate != 0; code++) {
        if (rates[code] == rate) {
            *end = mempcpy(*end, (char[]){letter, (char)('0' + code), '\r'}, 3);
            return true;
        }
    }
    return rate == 0;
}

const char *slcan_setup(uint32_t bitrate, uint32_t data_bitrate, bool listen_only,
                        char commands[SLCAN_SETUP_SIZE])
{
    static const uint32_t rates[] = {10000,  20000,  50000,  100000, 125000,
                                     250000, 500000, 800000, 1000000};
    static const uint32_t data_rates[] = {500000,  1000000, 2000000, 3000000, 4000000,
                                          5000000, 0,       0,       8000000};
    /* V asks for the version. It also spoils any half of a frame that the adapter still holds,
     * which C, being a hex digit, or a bare CR could complete. */
    char *end = stpcpy(commands, "V\rC\r");

    /* S7 is 750000 on CANable, and 800000 on the others. */
    if (!add_rate(&end, 'S', bitrate == 750000 ? 800000 : bitrate, rates,
                  sizeof rates / sizeof *rates)) {
        return "bitrate must be 10000, 20000, 50000, 100000, 125000, 250000, 500000, 800000 or "
               "1000000";
    }
    if (!add_rate(&end, 'Y', data_bitrate, data_rates, sizeof data_rates / sizeof *data_rates)) {
        return "data_bitrate must be 500000, or 1, 2, 3, 4, 5 or 8 million";
    }
    stpcpy(end, listen_only ? "L\r" : "O\r");
    return NULL;
}
