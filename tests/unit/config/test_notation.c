#include "tests/unit/unit.h"

#include <stdio.h>
#include <string.h>

#include "config/notation.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

static struct reason why;

UNIT_TEST(addresses_take_every_marked_spelling)
{
    static const struct {
        const char *text;
        uint16_t address;
    } cases[] = {{"0x7100", 0x7100}, {"0X7100", 0x7100},    {" 7100h ", 0x7100},
                 {"7100H", 0x7100},  {"f008", 0xF008},      {"7", 7},
                 {"0", 0},           {"0x0000FFFF", 0xFFFF}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        uint16_t address = 1;
        assert_true(notation_parse_address(cases[i].text, &address, &why));
        assert_int_equal(address, cases[i].address);
    }
}

UNIT_TEST(wrong_addresses_are_refused)
{
    static const char *const texts[] = {"",        "0x",    "h",      "-0x1",
                                        "0x10000", "65536", "0x1 00", "0x10000000000000001"};
    for (size_t i = 0; i < COUNT(texts); i++) {
        uint16_t address;
        assert_false(notation_parse_address(texts[i], &address, &why));
    }
}

UNIT_TEST(bare_digits_are_taken_only_where_hex_and_decimal_agree)
{
    for (unsigned number = 0; number < 70000; number++) {
        char text[16];
        uint16_t address;
        uint8_t device;
        snprintf(text, sizeof text, "%u", number);
        assert_int_equal(notation_parse_address(text, &address, &why), number < 10);
        assert_int_equal(notation_parse_device(text, &device, &why), number < 10);
    }
}

UNIT_TEST(a_refusal_offers_both_spellings)
{
    uint16_t address;
    uint8_t device;
    assert_false(notation_parse_address("1400", &address, &why));
    assert_string_equal(why.text,
                        "address \"1400\" could be hex or decimal; write 0x1400 or 0x0578");
    assert_false(notation_parse_device("35", &device, &why));
    assert_non_null(strstr(why.text, "0x35 or 0x23"));
    assert_false(notation_parse_device("0x80", &device, &why));
    assert_non_null(strstr(why.text, "0x7F"));
}

UNIT_TEST(counts_are_decimal_and_bounded)
{
    static const char *const wrong[] = {"", "0", "11", "-1", "0x5", "1.0", "4294967301"};
    uint32_t count = 0;
    assert_true(notation_parse_count(" 010 ", "n", 1, 10, &count, &why));
    assert_int_equal(count, 10);
    for (size_t i = 0; i < COUNT(wrong); i++) {
        assert_false(notation_parse_count(wrong[i], "n", 1, 10, &count, &why));
    }
}

UNIT_TEST(bytes_are_pairs_of_hex_digits)
{
    static const char *const good[] = {"11AB", " 11 ab ", "0x11 0xAB"};
    static const char *const wrong[] = {"", " ", "1", "11A", "1 1", "11,AB", "0x", "112233"};
    uint8_t bytes[2];
    size_t length;
    for (size_t i = 0; i < COUNT(good); i++) {
        assert_true(notation_parse_bytes(good[i], bytes, sizeof bytes, &length, &why));
        assert_int_equal(length, 2);
        assert_memory_equal(bytes, "\x11\xAB", 2);
    }
    for (size_t i = 0; i < COUNT(wrong); i++) {
        assert_false(notation_parse_bytes(wrong[i], bytes, sizeof bytes, &length, &why));
    }
}

UNIT_TEST(types_have_their_common_names)
{
    static const char *const cases[][2] = {
        {"UINT16", "u16"}, {"Word", "u16"},  {"REAL", "f32"},
        {"float", "f32"},  {"LREAL", "f64"}, {"INT", "i16"},
        {"DINT", "i32"},   {"bit", "bool"},  {"String ( 8 )", "string[8]"},
        {"byte", "u8"},    {"i64", "i64"},   {"byte[4096]", "bytes[4096]"}};
    static const char *const wrong[] = {"",         "u24",       "string",      "string[",
                                        "string[]", "string[0]", "bytes[4097]", "string[8)",
                                        "u16[2]"};
    struct ttc_type type;
    char name[NOTATION_TYPE_NAME_SIZE];
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_true(notation_parse_type(cases[i][0], &type, &why));
        notation_format_type(type, name);
        assert_string_equal(name, cases[i][1]);
    }
    for (size_t i = 0; i < COUNT(wrong); i++) {
        assert_false(notation_parse_type(wrong[i], &type, &why));
    }
}

UNIT_TEST(the_letters_of_a_byte_order_are_its_layout)
{
    static const char *const layouts[] = {"ABCD", "DCBA", "BADC", "CDAB"};
    for (size_t i = 0; i < COUNT(layouts); i++) {
        enum ttc_byte_order order;
        enum ttc_byte_order again;
        assert_true(notation_parse_byte_order(layouts[i], &order, &why));
        assert_int_equal(ttc_load_unsigned((const uint8_t *)layouts[i], 4, order), 0x41424344);
        assert_true(notation_parse_byte_order(notation_byte_order_name(order), &again, &why));
        assert_int_equal(again, order);
    }
}

UNIT_TEST(states_go_by_name)
{
    enum ttc_state parsed;
    assert_true(notation_parse_state(" Silent", &parsed, &why));
    assert_int_equal(parsed, TTC_STATE_SILENT);
    assert_false(notation_parse_state("run", &parsed, &why));
}

UNIT_TEST(utf8_is_strict)
{
    static const char *const good[] = {"a", "°", "泵", "\xF4\x8F\xBF\xBF"};
    static const char *const wrong[] = {"\x80",     "\xC0\x80",     "\xE0\x9F\xBF",
                                        "\xE6\xB3", "\xED\xA0\x80", "\xF4\x90\x80\x80",
                                        "\xC2x"};
    for (size_t i = 0; i < COUNT(good); i++) {
        assert_int_equal(notation_utf8_length(good[i], strlen(good[i])), i + 1);
    }
    for (size_t i = 0; i < COUNT(wrong); i++) {
        assert_int_equal(notation_utf8_length(wrong[i], strlen(wrong[i])), 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(addresses_take_every_marked_spelling),
        cmocka_unit_test(wrong_addresses_are_refused),
        cmocka_unit_test(bare_digits_are_taken_only_where_hex_and_decimal_agree),
        cmocka_unit_test(a_refusal_offers_both_spellings),
        cmocka_unit_test(counts_are_decimal_and_bounded),
        cmocka_unit_test(bytes_are_pairs_of_hex_digits),
        cmocka_unit_test(types_have_their_common_names),
        cmocka_unit_test(the_letters_of_a_byte_order_are_its_layout),
        cmocka_unit_test(states_go_by_name),
        cmocka_unit_test(utf8_is_strict),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
