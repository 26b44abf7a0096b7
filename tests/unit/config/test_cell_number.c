#include "tests/unit/unit.h"

#include <string.h>

#include "config/cell_number.h"

UNIT_TEST(a_number_with_one_reading_needs_no_mark)
{
    static const struct {
        const char *cell;
        double number;
    } cases[] = {{"12", 12},
                 {"-0,5", -0.5},
                 {"+.5", 0.5},
                 {"0.125", 0.125},
                 {"0,125", 0.125},
                 {"1,25", 1.25},
                 {"1.2500", 1.25},
                 {"1234,125", 1234.125},
                 {"1,234.5", 1234.5},
                 {"1.234,5", 1234.5},
                 {"1 234", 1234},
                 {"1'234.5", 1234.5},
                 {"1.234.567", 1234567},
                 {"2,5E+02", 250},
                 {"1e3", 1000},
                 {"1.125E+03", 1125}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        double number = 0;
        struct reason why;
        assert_true(cell_number_parse(cases[i].cell, "max", 0, &number, &why));
        assert_true(number == cases[i].number);
    }
}

UNIT_TEST(a_number_with_two_readings_needs_its_own_mark)
{
    double number = 0;
    struct reason why;

    assert_true(cell_number_parse("1,125", "max", ',', &number, &why));
    assert_true(number == 1.125);
    assert_false(cell_number_parse("1,125", "max", '.', &number, &why));
    assert_false(cell_number_parse("1.125", "max", ',', &number, &why));
    assert_false(cell_number_parse("-1.125", "max", 0, &number, &why));
    assert_non_null(strstr(why.text, "write -1.1250 or -1125"));
}

UNIT_TEST(what_is_no_number_is_refused)
{
    static const char *const cells[] = {"",          "-",     ".",      "5%",   "0x10",  "nan",
                                        "inf",       "1e999", "1e-999", "1/10", "1,2,3", "1 2",
                                        "1,234 567", "(40)",  "40-",    "--1"};
    for (size_t i = 0; i < sizeof cells / sizeof *cells; i++) {
        double number;
        struct reason why;
        assert_false(cell_number_parse(cells[i], "max", '.', &number, &why));
    }
}

UNIT_TEST(only_a_single_reading_proves_a_mark)
{
    assert_int_equal(cell_number_proven_mark("0,1"), ',');
    assert_int_equal(cell_number_proven_mark("1,000.5"), '.');
    assert_int_equal(cell_number_proven_mark("1,000"), 0);
    assert_int_equal(cell_number_proven_mark("1000"), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_number_with_one_reading_needs_no_mark),
        cmocka_unit_test(a_number_with_two_readings_needs_its_own_mark),
        cmocka_unit_test(what_is_no_number_is_refused),
        cmocka_unit_test(only_a_single_reading_proves_a_mark),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
