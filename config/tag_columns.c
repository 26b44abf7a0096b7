#include "config/tag_columns.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>

#include "config/cell_text.h"
#include "config/spelling.h"

enum {
    HEADING_SIZE = 64,
    REQUIRED_COUNT = COLUMN_TYPE + 1,
};

/* Ours first, then the others as heading_key leaves them. */
static const char *const headings[COLUMN_COUNT][16] = {
    [COLUMN_NAME] = {"name", "tag", "tagname", "signal", "signalname", "variable", "variablename",
                     "pointname", "名称", "变量名", "变量名称", "点名", "标签名", "位号",
                     "信号名称"},
    [COLUMN_ADDRESS] = {"address", "addr", "register", "registeraddress", "地址", "寄存器",
                        "寄存器地址", "变量地址"},
    [COLUMN_TYPE] = {"type", "datatype", "类型", "数据类型", "变量类型"},
    [COLUMN_DEVICE] = {"device", "deviceaddress", "deviceid", "node", "nodeid", "设备", "设备地址",
                       "设备号", "站号", "节点", "节点地址"},
    [COLUMN_BIT] = {"bit", "bitnumber", "bitoffset", "位", "位偏移"},
    [COLUMN_UNIT] = {"unit", "units", "engineeringunit", "engineeringunits", "uom", "单位",
                     "工程单位"},
    [COLUMN_DESCRIPTION] = {"description", "desc", "comment", "comments", "描述", "说明", "注释",
                            "备注"},
    [COLUMN_LABELS] = {"labels", "enum", "enumeration", "states", "枚举", "枚举值", "状态文本"},
    [COLUMN_ACCESS] = {"access", "rw", "readwrite", "读写", "读写属性", "读写权限", "权限", "访问"},
    [COLUMN_BYTE_ORDER] = {"byte_order", "byteorder", "endian", "endianness", "字节序", "字节顺序"},
    [COLUMN_SCALE] = {"scale", "scaling", "factor", "scalefactor", "scalingfactor", "gain",
                      "multiplier", "系数", "比例", "比例系数", "倍率", "缩放"},
    [COLUMN_OFFSET] = {"offset", "偏移", "偏移量"},
    [COLUMN_MIN] = {"min", "minimum", "minvalue", "最小值", "下限"},
    [COLUMN_MAX] = {"max", "maximum", "maxvalue", "最大值", "上限"},
    [COLUMN_DEADBAND] = {"deadband", "死区"},
    [COLUMN_POLL_MS] = {"poll_ms", "pollms", "pollintervalms", "轮询ms", "轮询周期ms",
                        "轮询周期毫秒", "采集周期ms", "采集周期毫秒"},
};

const char *tag_column_name(enum tag_column column)
{
    return headings[column][0];
}

struct heading {
    char key[HEADING_SIZE];
};

/* Lower case, without spaces and punctuation, up to one of the characters of `stops`. */
static struct heading heading_key(const char *cell, const char *stops)
{
    struct heading heading = {{0}};
    char copy[HEADING_SIZE];
    size_t length = strlen(cell);
    char *out = heading.key;

    if (length >= sizeof copy) {
        return heading;
    }
    memcpy(copy, cell, length + 1);
    for (const char *next = cell_fold(copy); *next != '\0' && !strchr(stops, *next); next++) {
        if (isalnum((unsigned char)*next) || (unsigned char)*next >= 0x80) {
            *out++ = (char)tolower((unsigned char)*next);
        }
    }
    return heading;
}

/* Returns COLUMN_COUNT for a heading that is none of ours. */
static enum tag_column column_of(const char *cell, bool *is_ours)
{
    struct heading whole = heading_key(cell, "");
    struct heading without_note = heading_key(cell, "([");

    for (enum tag_column column = 0; column < COLUMN_COUNT; column++) {
        for (const char *const *name = headings[column]; *name; name++) {
            /* "Address (hex)" is the address, but "min (raw)" and "poll (s)" are other things. */
            if (strcmp(whole.key, *name) == 0 ||
                (column < COLUMN_SCALE && strcmp(without_note.key, *name) == 0)) {
                *is_ours = strcmp(without_note.key, heading_key(*headings[column], "").key) == 0;
                return column;
            }
        }
    }
    return COLUMN_COUNT;
}

/* Returns how many of the required columns the row names. Our own name beats an alias. */
static size_t map_row(const struct csv_row *row, struct tag_columns *columns)
{
    bool taken_by_ours[COLUMN_COUNT] = {false};
    size_t required = 0;

    columns->line = row->line;
    columns->width = row->count;
    for (enum tag_column column = 0; column < COLUMN_COUNT; column++) {
        columns->positions[column] = SIZE_MAX;
    }
    for (size_t i = 0; i < row->count; i++) {
        bool is_ours = false;
        enum tag_column column = column_of(row->cells[i], &is_ours);
        if (column == COLUMN_COUNT) {
            continue;
        }
        bool is_new = columns->positions[column] == SIZE_MAX;
        required += is_new && column <= COLUMN_TYPE;
        if (is_new || (is_ours && !taken_by_ours[column])) {
            columns->positions[column] = i;
            taken_by_ours[column] = is_ours;
        }
    }
    return required;
}

/* Finds the first row that names the most required columns, and returns how many those are. */
static size_t search(const char *text, struct tag_columns *best)
{
    struct csv_rows rows;
    size_t best_count = 0;

    for (const char *delimiter = ",;\t|"; *delimiter && best_count < REQUIRED_COUNT; delimiter++) {
        const struct csv_row *row;
        size_t seen = 0;
        csv_rows_open(&rows, text, *delimiter);
        while (best_count < REQUIRED_COUNT && seen <= TAG_MAX_ROWS_ABOVE_HEADER &&
               (row = csv_rows_next(&rows))) {
            /* A first column of row numbers is often headed "#". */
            if (row->fault || (row->is_comment && strcmp(row->cells[0], "#") != 0)) {
                continue;
            }
            struct tag_columns columns = {.delimiter = *delimiter};
            size_t count = map_row(row, &columns);
            if (count > best_count) {
                best_count = count;
                *best = columns;
            }
            seen++;
        }
        csv_rows_close(&rows);
    }
    return best_count;
}

bool tag_columns_exist(const char *text)
{
    struct tag_columns columns;
    return search(text, &columns) == REQUIRED_COUNT;
}

/* The absent column that the heading is probably a misspelling of, or NULL. */
static const char *likely_meant(const struct tag_columns *columns, const char *cell)
{
    struct heading heading = heading_key(cell, "([");
    size_t length = strlen(heading.key);

    for (enum tag_column column = 0; column < COLUMN_COUNT; column++) {
        const char *name = tag_column_name(column);
        bool is_start = length >= 3 && strncmp(heading.key, name, length < 4 ? length : 4) == 0;
        if (columns->positions[column] == SIZE_MAX &&
            (is_start || spelling_distance(heading.key, length, name, strlen(name)) <= 1)) {
            return name;
        }
    }
    return NULL;
}

static void report_unused(const struct tag_columns *columns, const struct csv_row *row,
                          const char *place, struct findings *findings)
{
    for (size_t i = 0; i < row->count; i++) {
        const char *cell = row->cells[i];
        bool is_ours = false;
        bool rival_is_ours = false;
        enum tag_column column = column_of(cell, &is_ours);

        if (*cell == '\0' || (column < COLUMN_COUNT && columns->positions[column] == i)) {
            continue;
        }
        if (column < COLUMN_COUNT && column != COLUMN_DESCRIPTION) {
            const char *rival = row->cells[columns->positions[column]];
            column_of(rival, &rival_is_ours);
            if (is_ours == rival_is_ours) {
                findings_error(findings, place, row->line,
                               "the columns \"%s\" and \"%s\" both give the %s; rename one", rival,
                               cell, tag_column_name(column));
                continue;
            }
        }
        const char *meant = likely_meant(columns, cell);
        findings_warning(findings, place, row->line, "the column \"%.60s\" is ignored%s%s%s", cell,
                         meant ? "; did you mean \"" : "", meant ? meant : "", meant ? "\"?" : "");
    }
}

bool tag_columns_find(const char *text, const char *place, struct findings *findings,
                      struct tag_columns *columns)
{
    size_t required = search(text, columns);
    struct csv_rows rows;
    const struct csv_row *row;

    if (required == 0) {
        findings_error(findings, place, 1,
                       "there is no header; start with the row name,address,type (separated by "
                       "commas, semicolons or tabs)");
        return false;
    }
    for (enum tag_column column = 0; column <= COLUMN_TYPE; column++) {
        if (columns->positions[column] == SIZE_MAX) {
            findings_error(findings, place, columns->line,
                           "the header has no column \"%s\"; add it", tag_column_name(column));
        }
    }
    csv_rows_open(&rows, text, columns->delimiter);
    while ((row = csv_rows_next(&rows)) && row->line <= columns->line) {
        if (row->line == columns->line) {
            report_unused(columns, row, place, findings);
        }
    }
    csv_rows_close(&rows);
    return required == REQUIRED_COUNT;
}

bool tag_columns_repeat(const struct tag_columns *columns, const struct csv_row *row)
{
    struct tag_columns again;
    size_t address = columns->positions[COLUMN_ADDRESS];

    /* The first test is only for speed: it rules out nearly every tag. */
    return address < row->count && !isdigit((unsigned char)*row->cells[address]) &&
           map_row(row, &again) == REQUIRED_COUNT &&
           memcmp(again.positions, columns->positions, sizeof again.positions) == 0;
}
