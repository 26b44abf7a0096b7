#include "gateway/tags/guesses.h"

#include <string.h>

#include "config/notation.h"
#include "config/tag_file.h"
#include "protocol/wire/heartbeat.h"

enum {
    COMMON_CONFIGURATION = 0xF000, /* states, groups and the like, which the gateway knows */
    MIN_TEXT_LETTERS = 4,
};

struct sheet {
    const struct survey *survey;
    FILE *stream;
    size_t count;
};

/* Neighbouring registers of one layer, with no sign of a border between them. */
struct run {
    uint8_t device;
    uint16_t address;
    const struct register_traits *traits;
    size_t length;
};

static bool is_kind(struct ttc_layer_meaning meaning, const char *kind)
{
    return strcmp(meaning.kind, kind) == 0;
}

/* ai, ao, aio, di, do, dio, cfg or reg. */
static void put_name_prefix(struct ttc_layer_meaning meaning, uint16_t address, FILE *stream)
{
    if (!meaning.origin) {
        fputs(ttc_space_of(address) == TTC_SPACE_CONFIGURATION ? "cfg" : "reg", stream);
    } else if (strcmp(meaning.direction, "in/out") == 0) {
        fprintf(stream, "%cio", *meaning.kind);
    } else {
        fprintf(stream, "%c%c", *meaning.kind, *meaning.direction);
    }
}

static void put_description(const struct sheet *sheet, struct run run, struct ttc_type type,
                            int bit)
{
    struct ttc_layer_meaning meaning = ttc_layer_meaning(run.address);
    const char *const words[] = {meaning.scope, meaning.direction, meaning.origin, meaning.kind};
    uint8_t bytes[TTC_LAYER_SIZE];
    char text[2 * TTC_CLASSIC_MAX_LENGTH];

    fputs("GUESS:", sheet->stream);
    for (size_t i = ttc_segment_of(run.address) == 0; i < sizeof words / sizeof *words; i++) {
        fprintf(sheet->stream, "%s%s", words[i] ? " " : "", words[i] ? words[i] : "");
    }
    for (size_t i = 0; i < type.size; i++) {
        bytes[i] = run.traits[i].last_value;
    }
    fputs(" (last seen: ", sheet->stream);
    if (bit != TTC_TAG_WHOLE_BYTE) {
        fprintf(sheet->stream, "%d)", run.traits->last_value >> bit & 1);
    } else if (ttc_type_is_number(type)) {
        union ttc_number number = ttc_number_load(type, sheet->survey->host.byte_order, bytes);
        fprintf(sheet->stream, "%.*g)", type.kind == TTC_FLOAT ? 6 : 10,
                ttc_number_to_double(type, number));
    } else {
        size_t shown = type.size < sizeof text / 2 ? type.size : sizeof text / 2;
        ttc_format_hex(text, bytes, shown);
        fprintf(sheet->stream, "%.*s%s)", (int)(2 * shown), text, shown < type.size ? "..." : "");
    }
}

/* A tag at the start of the run. */
static void put_row(struct sheet *sheet, struct run run, struct ttc_type type, int bit)
{
    FILE *stream = sheet->stream;
    char type_name[NOTATION_TYPE_NAME_SIZE];

    sheet->count++;
    if (!stream) {
        return;
    }
    put_name_prefix(ttc_layer_meaning(run.address), run.address, stream);
    if (run.device != 0) {
        fprintf(stream, "_%02X", run.device);
    }
    fprintf(stream, bit == TTC_TAG_WHOLE_BYTE ? "_%04X," : "_%04X_%d,", run.address, bit);
    if (run.device != 0) {
        fprintf(stream, "0x%02X", run.device);
    }
    fprintf(stream, bit == TTC_TAG_WHOLE_BYTE ? ",0x%04X" : ",0x%04X.%d", run.address, bit);
    notation_format_type(type, type_name);
    fprintf(stream, ",%s,,,,r,", type_name);
    put_description(sheet, run, type, bit);
    fputc('\n', stream);
}

static struct ttc_type guess_analog(struct run run)
{
    if (run.length >= 4 && run.traits->float_like && !run.traits->not_float) {
        return (struct ttc_type){TTC_FLOAT, 4};
    }
    bool is_signed = run.length >= 2 && run.traits->word_high && !run.traits->word_middle;
    return (struct ttc_type){is_signed ? TTC_SIGNED : TTC_UNSIGNED, run.length >= 2 ? 2 : 1};
}

/* Where the layer's meaning says nothing of types. */
static struct ttc_type guess_by_length(struct run run)
{
    uint16_t length = (uint16_t)run.length;
    size_t letters = 0;
    bool is_text = run.traits->letter;

    for (size_t i = 0; i < length; i++) {
        letters += run.traits[i].letter;
        is_text &= !run.traits[i].not_text;
    }
    if (is_text && letters >= MIN_TEXT_LETTERS) {
        return (struct ttc_type){TTC_STRING, length};
    }
    if (length > 4 || length == 3) {
        return (struct ttc_type){TTC_BYTES, length};
    }
    struct ttc_type analog = guess_analog(run);
    return analog.size == length ? analog : (struct ttc_type){TTC_UNSIGNED, length};
}

static void put_run(struct sheet *sheet, struct run run)
{
    struct ttc_layer_meaning meaning = ttc_layer_meaning(run.address);

    while (run.length > 0) {
        struct ttc_type type = {TTC_BOOL, 1};
        if (is_kind(meaning, "digital")) {
            for (int bit = 0; bit < 8; bit++) {
                put_row(sheet, run, type, bit);
            }
        } else {
            type = is_kind(meaning, "analog") ? guess_analog(run) : guess_by_length(run);
            put_row(sheet, run, type, TTC_TAG_WHOLE_BYTE);
        }
        run.address += type.size;
        run.traits += type.size;
        run.length -= type.size;
    }
}

static void put_layer(struct sheet *sheet, uint8_t device, uint16_t base)
{
    const struct register_traits *traits = survey_layer(sheet->survey, device, base);
    struct run run = {0};

    if (!traits || is_kind(ttc_layer_meaning(base), "reserved")) {
        return;
    }
    for (size_t i = 0; i < TTC_LAYER_SIZE; i++) {
        uint16_t address = (uint16_t)(base + i);
        bool is_usable = traits[i].seen && !ttc_range_touches_heartbeat(
                                               address, 1, sheet->survey->host.root_protocol);
        if (run.length > 0 && (!is_usable || traits[i].starts_value)) {
            put_run(sheet, run);
            run.length = 0;
        }
        if (run.length == 0) {
            run = (struct run){device, address, &traits[i], 0};
        }
        run.length += is_usable;
    }
    put_run(sheet, run);
}

size_t guesses_write(const struct survey *survey, FILE *stream)
{
    struct sheet sheet = {survey, stream, 0};

    if (stream) {
        fprintf(stream,
                "# ttgate tags %d\n"
                "# Every type below is a guess. Check each against the device's manual.\n"
                "name,device,address,type,scale,offset,unit,access,description\n",
                TAG_FILE_VERSION);
    }
    for (unsigned device = 0; device < TTC_DEVICE_COUNT; device++) {
        for (unsigned base = 0; base < COMMON_CONFIGURATION; base += TTC_LAYER_SIZE) {
            put_layer(&sheet, (uint8_t)device, (uint16_t)base);
        }
    }
    return sheet.count;
}
