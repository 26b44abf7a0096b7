#include "gateway/tags/dbc_text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "protocol/wire/function.h"

#define NO_NODE "Vector__XXX"
#define EXTENDED_ID 0x80000000U

/* The values of the attribute VFrameFormat. */
enum {
    FORMAT_EXTENDED = 1,
    FORMAT_EXTENDED_FD = 15,
};

/* Readers disagree on escapes, and some end a statement at any semicolon. */
static void put_text(const char *text, FILE *stream)
{
    for (; text && *text != '\0'; text++) {
        fputc(*text == '"' ? '\'' : *text == '\\' ? '/' : *text == ';' ? ',' : *text, stream);
    }
}

static struct ttc_type type_of(const struct dbc_signal *signal)
{
    bool is_raw = signal->is_part || !ttc_type_is_number(signal->tag->type);
    return is_raw ? (struct ttc_type){TTC_UNSIGNED, signal->size} : signal->tag->type;
}

/* (factor,offset) [min|max] "unit". A range of 0 to 0 means none. */
static void put_scaling(const struct dbc_signal *signal, FILE *stream)
{
    const struct ttc_tag *tag = signal->tag;
    struct ttc_type type = tag->type;

    if (signal->is_part || !ttc_type_is_number(type)) {
        fprintf(stream, "(1,0) [0|%u] \"\"",
                tag->bit == TTC_TAG_WHOLE_BYTE ? (1U << 8 * signal->size) - 1 : 1);
        return;
    }
    double one_end = ttc_number_to_double(type, ttc_number_min(type)) * tag->scale + tag->offset;
    double other_end = ttc_number_to_double(type, ttc_number_max(type)) * tag->scale + tag->offset;
    double min = isfinite(tag->min) ? tag->min : fmin(one_end, other_end);
    double max = isfinite(tag->max) ? tag->max : fmax(one_end, other_end);
    bool has_range = type.kind == TTC_FLOAT ? isfinite(tag->min) && isfinite(tag->max)
                                            : isfinite(min) && isfinite(max);

    fprintf(stream, "(%.15G,%.15G) [%.15G|%.15G] \"", tag->scale, tag->offset, has_range ? min : 0,
            has_range ? max : 0);
    put_text(tag->unit, stream);
    fputc('"', stream);
}

static void put_signal(const struct dbc_message *message, const struct dbc_signal *signal,
                       FILE *stream)
{
    enum ttc_type_kind kind = type_of(signal).kind;
    bool is_bit = signal->tag->bit != TTC_TAG_WHOLE_BYTE;
    /* A big-endian signal starts at its most significant bit. */
    int bit = is_bit ? signal->tag->bit : signal->big_endian ? 7 : 0;

    fprintf(stream, " SG_ %s : %d|%d@%d%c ", signal->name,
            8 * (signal->address - message->header.address) + bit, is_bit ? 1 : 8 * signal->size,
            !signal->big_endian, kind == TTC_UNSIGNED ? '+' : '-');
    put_scaling(signal, stream);
    fputs(" " NO_NODE "\n", stream);
}

static const char *job_name(uint8_t function)
{
    switch (ttc_function_job(function)) {
    case TTC_WRITE:
    case TTC_UNCONFIRMED_WRITE:
        return "write";
    case TTC_WRITE_REPLY:
    case TTC_UPLOAD_REPLY:
        return "confirm";
    default:
        return "upload";
    }
}

static void put_message(const struct dbc_message *message, FILE *stream)
{
    struct ttc_header header = message->header;

    fprintf(stream, "\nBO_ %" PRIu32 " %s_%02X_%04X_%02X%s: %u ", message->id | EXTENDED_ID,
            job_name(header.function), header.device, header.address, header.function,
            header.urgent ? "_urgent" : "", message->length);
    if (ttc_function_is_from_device(header.function)) {
        fprintf(stream, "device_%02X\n", header.device);
    } else {
        fputs(NO_NODE "\n", stream);
    }
    for (size_t i = 0; i < message->signals.count; i++) {
        put_signal(message, &message->signals.items[i], stream);
    }
}

static void put_nodes(const struct dbc_messages *messages, FILE *stream)
{
    struct ttc_device_set senders = {{0}};

    for (size_t i = 0; i < messages->count; i++) {
        if (ttc_function_is_from_device(messages->items[i].header.function)) {
            ttc_device_set_put(&senders, messages->items[i].header.device, true);
        }
    }
    fputs("BU_:", stream);
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        if (ttc_device_set_has(&senders, (uint8_t)device)) {
            fprintf(stream, " device_%02X", device);
        }
    }
    fputc('\n', stream);
}

/* The tag's own name, where the signal could not have it, and its description. */
static void put_comment(uint32_t id, const struct dbc_signal *signal, FILE *stream)
{
    const struct ttc_tag *tag = signal->tag;
    bool renamed = strcmp(signal->name, tag->name) != 0;

    if (!renamed && !tag->description) {
        return;
    }
    fprintf(stream, "CM_ SG_ %" PRIu32 " %s \"", id, signal->name);
    put_text(renamed ? tag->name : NULL, stream);
    if (signal->is_part) {
        fprintf(stream, " (raw, from byte %d)", signal->address - tag->address);
    }
    fputs(renamed && tag->description ? ": " : "", stream);
    put_text(tag->description, stream);
    fputs("\";\n", stream);
}

static void put_labels(uint32_t id, const struct dbc_signal *signal, FILE *stream)
{
    const struct ttc_tag *tag = signal->tag;

    if (signal->is_part || tag->label_count == 0) {
        return;
    }
    fprintf(stream, "VAL_ %" PRIu32 " %s", id, signal->name);
    for (size_t i = 0; i < tag->label_count; i++) {
        fprintf(stream, " %" PRId64 " \"", tag->labels[i].raw);
        put_text(tag->labels[i].text, stream);
        fputc('"', stream);
    }
    fputs(" ;\n", stream);
}

static void put_float_type(uint32_t id, const struct dbc_signal *signal, FILE *stream)
{
    if (type_of(signal).kind == TTC_FLOAT) {
        fprintf(stream, "SIG_VALTYPE_ %" PRIu32 " %s : %d;\n", id, signal->name,
                signal->size == sizeof(float) ? 1 : 2);
    }
}

static void put_for_each_signal(const struct dbc_messages *messages,
                                void (*put)(uint32_t, const struct dbc_signal *, FILE *),
                                FILE *stream)
{
    for (size_t i = 0; i < messages->count; i++) {
        const struct dbc_message *message = &messages->items[i];
        for (size_t j = 0; j < message->signals.count; j++) {
            put(message->id | EXTENDED_ID, &message->signals.items[j], stream);
        }
    }
}

static void put_frame_formats(const struct dbc_messages *messages, FILE *stream)
{
    bool any_fd = messages->bus->host.fd;

    fputs("BA_DEF_ \"BusType\" STRING ;\n"
          "BA_DEF_ BO_ \"VFrameFormat\" ENUM \"StandardCAN\",\"ExtendedCAN\",",
          stream);
    for (int format = FORMAT_EXTENDED + 1; format < FORMAT_EXTENDED_FD - 1; format++) {
        fputs("\"reserved\",", stream);
    }
    fputs("\"StandardCAN_FD\",\"ExtendedCAN_FD\";\n"
          "BA_DEF_DEF_ \"BusType\" \"CAN\";\n"
          "BA_DEF_DEF_ \"VFrameFormat\" \"ExtendedCAN\";\n",
          stream);
    for (size_t i = 0; i < messages->count; i++) {
        if (messages->items[i].length > TTC_CLASSIC_MAX_LENGTH) {
            fprintf(stream, "BA_ \"VFrameFormat\" BO_ %" PRIu32 " %d;\n",
                    messages->items[i].id | EXTENDED_ID, FORMAT_EXTENDED_FD);
            any_fd = true;
        }
    }
    fputs(any_fd ? "BA_ \"BusType\" \"CAN FD\";\n" : "", stream);
}

/* The format fixes the order of these sections. */
void dbc_text_write(const struct dbc_messages *messages, FILE *stream)
{
    fputs("VERSION \"ttgate " TTGATE_VERSION "\"\n\n"
          "NS_ :\n\tCM_\n\tBA_DEF_\n\tBA_\n\tVAL_\n\tBA_DEF_DEF_\n\tSIG_VALTYPE_\n\n"
          "BS_:\n\n",
          stream);
    put_nodes(messages, stream);
    for (size_t i = 0; i < messages->count; i++) {
        put_message(&messages->items[i], stream);
    }
    fputc('\n', stream);
    put_for_each_signal(messages, put_comment, stream);
    put_frame_formats(messages, stream);
    put_for_each_signal(messages, put_labels, stream);
    put_for_each_signal(messages, put_float_type, stream);
}
