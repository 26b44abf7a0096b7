/* An NCMD or DCMD, sent to the node, to a bus and to a device. It is refused with a reason, or
 * names only writable metrics of that one, each with a JSON value of its kind. */
#include <math.h>
#include <string.h>

#include "bridges/common/json_reader.h"
#include "bridges/sparkplug/commands/orders.h"
#include "tests/fuzz/rig/fuzz.h"
#include "tests/fuzz/rig/json_grammar.h"

#define TAG(NAME, KIND, SIZE, SCALE, WRITABLE)                                                     \
    {                                                                                              \
        .name = (NAME), .type = {(KIND), (SIZE)}, .scale = (SCALE), .writable = (WRITABLE),        \
        .min = -INFINITY, .max = INFINITY, .bit = TTC_TAG_WHOLE_BYTE                               \
    }

/* The first is the bus's own, and the rest are the device's. */
static const struct ttc_tag tags[] = {
    TAG("lamp", TTC_BOOL, 1, 1, true),       TAG("i8", TTC_SIGNED, 1, 1, true),
    TAG("i64", TTC_SIGNED, 8, 1, true),      TAG("u32", TTC_UNSIGNED, 4, 1, true),
    TAG("u64", TTC_UNSIGNED, 8, 1, true),    TAG("f32", TTC_FLOAT, 4, 1, true),
    TAG("转速", TTC_UNSIGNED, 2, 0.1, true), TAG("text", TTC_STRING, 12, 1, true),
    TAG("raw", TTC_BYTES, 3, 1, true),       TAG("level", TTC_UNSIGNED, 2, 1, false),
};
static uint32_t positions[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};

static void check_order(const struct order *order, const struct catalog *catalog)
{
    const struct metric *metric = &order->metric;
    struct reason why;
    cJSON *value = json_parse(order->value.text, order->value.length, &why);

    REQUIRE(metric->writable && metric->ordinal < catalog_count(catalog));
    REQUIRE(strcmp(metric->name, catalog_metric(catalog, metric->ordinal).name) == 0);
    REQUIRE(!metric->tag || (metric->tag->writable && catalog->kind != CATALOG_NODE &&
                             (metric->tag == tags) == (catalog->kind == CATALOG_BUS)));
    REQUIRE(is_json(order->value.text, order->value.length));
    REQUIRE(metric->type == DATATYPE_BOOLEAN   ? cJSON_IsBool(value)
            : datatype_has_bytes(metric->type) ? cJSON_IsString(value)
                                               : cJSON_IsNumber(value));
    cJSON_Delete(value);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct ttc_tag_index index;
    static struct orders orders;
    const struct catalog catalogs[] = {
        {CATALOG_NODE, 1, NULL, NULL, 0},
        {CATALOG_BUS, 10, &index, positions, 1},
        {CATALOG_DEVICE, 20, &index, positions + 1, COUNT_OF(positions) - 1},
    };

    REQUIRE(index.tags || ttc_tag_index_init(&index, tags, COUNT_OF(tags)));
    for (size_t i = 0; i < COUNT_OF(catalogs); i++) {
        struct reason why = {""};
        bool accepted = orders_decode(data, size, &catalogs[i], &orders, &why);

        REQUIRE(accepted ? orders.count > 0 : why.text[0] != '\0');
        for (size_t n = 0; accepted && n < orders.count; n++) {
            check_order(&orders.items[n], &catalogs[i]);
        }
        orders_free(&orders);
    }
    return 0;
}
