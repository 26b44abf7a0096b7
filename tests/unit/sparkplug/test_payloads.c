/* What the end-to-end host's library cannot send or see. */
#include <string.h>

#include "bridges/sparkplug/commands/orders.h"
#include "bridges/sparkplug/format/payload.h"
#include "bridges/sparkplug/session.h"
#include "sparkplug_b.pb-c.h"
#include "tests/unit/unit.h"

#define TAG(tag_name, kind, size)                                                                  \
    {                                                                                              \
        .name = (tag_name), .scale = 1, .type = {(kind), (size)}, .device = 0x35,                  \
        .address = 0x7500, .writable = true                                                        \
    }

static const struct ttc_tag tags[] = {TAG("u32", TTC_UNSIGNED, 4), TAG("i8", TTC_SIGNED, 1),
                                      TAG("f32", TTC_FLOAT, 4), TAG("text", TTC_STRING, 8),
                                      TAG("raw", TTC_BYTES, 2)};
static uint32_t positions[] = {0, 1, 2, 3, 4};
static struct ttc_tag_index tag_index;

/* The tags have the aliases 10 to 14. */
static const struct catalog catalog = {CATALOG_DEVICE, 10 - DEVICE_FIXED_COUNT, &tag_index,
                                       positions, 5};

/* The value that one encoded metric orders, or why it is refused. */
static const char *outcome_of(const char *metric, size_t size)
{
    static struct reason outcome;
    uint8_t payload[64] = {0x12, (uint8_t)size};
    struct orders orders;

    memcpy(payload + 2, metric, size);
    if (orders_decode(payload, size + 2, &catalog, &orders, &outcome)) {
        reason_set(&outcome, "%s=%s", orders.items[0].metric.name, orders.items[0].value.text);
    }
    orders_free(&orders);
    return outcome.text;
}

#define OUTCOME(metric) outcome_of(metric, sizeof(metric) - 1)

UNIT_TEST(a_command_needs_no_datatype_and_a_uint32_may_be_in_either_field)
{
    assert_string_equal(OUTCOME("\x10\x0A\x50\xFF\xFF\xFF\xFF\x0F"), "u32=4294967295");
    assert_string_equal(OUTCOME("\x10\x0A\x58\xFF\xFF\xFF\xFF\x0F"), "u32=4294967295");
    assert_string_equal(OUTCOME("\x10\x0A\x58\x80\x80\x80\x80\x10"), "u32=4294967296");
    assert_string_equal(OUTCOME("\x0A\x00\x10\x0B\x50\xFF\xFF\xFF\xFF\x0F"), "i8=-1");
    assert_string_equal(OUTCOME("\x10\x0B\x50\xFF\x01"), "i8=255");
    assert_string_equal(OUTCOME("\x10\x0D\x7A\x00"), "text=\"\"");
    assert_string_equal(OUTCOME("\x10\x0E\x82\x01\x00"), "raw=\"\"");
}

UNIT_TEST(a_value_that_is_absent_misplaced_or_no_value_is_refused)
{
    assert_non_null(strstr(OUTCOME("\x10\x0B\x20\x01"), "datatype Int8"));
    assert_non_null(strstr(OUTCOME("\x10\x0B\x20\x01\x58\x01"), "datatype Int8"));
    assert_non_null(strstr(OUTCOME("\x10\x0C\x65\x00\x00\xC0\x7F"), "not a finite number"));
    assert_non_null(strstr(OUTCOME("\x10\x0D\x7A\x02x\x00"), "without a NUL"));
    assert_non_null(strstr(OUTCOME("\x10\x0D\x7A\x01\xFF"), "must be UTF-8"));
    assert_non_null(strstr(OUTCOME("\x10\x0F\x50\x01"), "alias 15"));
}

UNIT_TEST(a_damaged_command_orders_only_writable_metrics_or_says_why_not)
{
    uint64_t seed = 11;
    struct buffer whole = {0};
    unsigned accepted = 0;

    for (uint32_t i = 0; i < catalog.tag_count; i++) {
        struct metric metric = catalog_metric(&catalog, DEVICE_FIXED_COUNT + i);
        payload_add_definition(
            &whole, &metric,
            &(struct sample){metric.type, TTC_QUALITY_GOOD, 1, {0}, (const uint8_t *)"ab", 2});
    }
    for (unsigned round = 0; round < 20000; round++) {
        uint8_t damaged[512];
        struct orders orders;
        struct reason why = {""};

        memcpy(damaged, whole.bytes, whole.size);
        damaged[unit_random(&seed) % whole.size] = (uint8_t)unit_random(&seed);
        size_t size = round % 4 == 0 ? unit_random(&seed) % whole.size : whole.size;
        bool good = orders_decode(damaged, size, &catalog, &orders, &why);
        assert_int_equal(good, why.text[0] == '\0');
        for (size_t i = 0; good && i < orders.count; i++) {
            assert_true(orders.items[i].metric.writable && orders.items[i].value.length > 0);
        }
        accepted += good;
        orders_free(&orders);
    }
    assert_in_range(accepted, 1000, 19000);
    buffer_free(&whole);
}

UNIT_TEST(a_strict_decoder_finds_a_uint32_where_the_specification_puts_it)
{
    struct buffer bytes = {0};

    payload_add_data(&bytes, 1,
                     &(struct sample){DATATYPE_UINT32, TTC_QUALITY_GOOD, 1, {UINT32_MAX}, NULL, 0},
                     false);
    Spb__Payload *payload = spb__payload__unpack(NULL, bytes.size, bytes.bytes);
    assert_int_equal(payload->metrics[0]->value_case, SPB__METRIC__VALUE_INT_VALUE);
    assert_int_equal(payload->metrics[0]->int_value, UINT32_MAX);
    spb__payload__free_unpacked(payload, NULL);
    buffer_free(&bytes);
}

UNIT_TEST(bd_seq_wraps_after_255)
{
    struct session session = {.group = "plant", .node = "test"};
    struct broker_message will;

    for (unsigned connects = 0; connects < 300; connects++) {
        session_fill_will(&session, &will);
        Spb__Payload *payload = spb__payload__unpack(NULL, will.length, will.payload);
        assert_int_equal(payload->metrics[0]->long_value, connects % 256);
        spb__payload__free_unpacked(payload, NULL);
        session.will_is_used = true;
    }
    buffer_free(&session.payload);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_command_needs_no_datatype_and_a_uint32_may_be_in_either_field),
        cmocka_unit_test(a_value_that_is_absent_misplaced_or_no_value_is_refused),
        cmocka_unit_test(a_damaged_command_orders_only_writable_metrics_or_says_why_not),
        cmocka_unit_test(a_strict_decoder_finds_a_uint32_where_the_specification_puts_it),
        cmocka_unit_test(bd_seq_wraps_after_255),
    };
    int failed = !ttc_tag_index_init(&tag_index, tags, catalog.tag_count) ||
                 cmocka_run_group_tests(tests, NULL, NULL);

    ttc_tag_index_free(&tag_index);
    return failed;
}
