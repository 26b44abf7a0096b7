#include "bridges/common/coalescer.h"
#include "bridges/common/plant/private.h"
#include "tests/unit/unit.h"

static struct bus buses[2] = {{.slot = 0}, {.slot = 63}};

UNIT_TEST(the_first_change_goes_at_once_and_the_last_after_the_interval)
{
    struct coalescer *coalescer = coalescer_create(100);
    struct state_key key = {&buses[0], STATE_LAYER, 20};

    assert_int_equal(coalescer_next_due_us(coalescer), UINT64_MAX);
    coalescer_mark(coalescer, key);
    assert_true(coalescer_take(coalescer, 5000, &key));
    assert_int_equal(coalescer_next_due_us(coalescer), UINT64_MAX);
    coalescer_mark(coalescer, key);
    coalescer_mark(coalescer, key);
    assert_int_equal(coalescer_next_due_us(coalescer), 105000);
    assert_false(coalescer_take(coalescer, 104999, &key));
    assert_true(coalescer_take(coalescer, 105000, &key));
    assert_false(coalescer_take(coalescer, 999999, &key));
    coalescer_destroy(coalescer);
}

UNIT_TEST(no_mark_is_lost_doubled_or_early_while_another_bus_comes_and_goes)
{
    enum {
        TAGS = 700
    };
    static bool marked[TAGS];
    static uint64_t free_us[TAGS];
    struct coalescer *coalescer = coalescer_create(10);
    struct state_key key;
    uint64_t seed = 7;

    for (uint64_t now_us = 0; now_us < 330000; now_us += 10) {
        uint32_t index = (uint32_t)(unit_random(&seed) % TAGS);
        if (now_us < 300000) {
            coalescer_mark(coalescer, (struct state_key){&buses[0], STATE_TAG, index});
            marked[index] = true;
        }
        if (index == 0) {
            coalescer_mark(coalescer, (struct state_key){&buses[1], STATE_BUS, 0});
            coalescer_forget_bus(coalescer, &buses[1]);
        }
        while (index % 50 == 0 && coalescer_take(coalescer, now_us, &key)) {
            assert_ptr_equal(key.bus, &buses[0]);
            assert_true(marked[key.index] && now_us >= free_us[key.index]);
            marked[key.index] = false;
            free_us[key.index] = now_us + 10000;
        }
    }
    for (size_t i = 0; i < TAGS; i++) {
        assert_false(marked[i]);
    }
    assert_int_equal(coalescer_next_due_us(coalescer), UINT64_MAX);
    coalescer_destroy(coalescer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_change_goes_at_once_and_the_last_after_the_interval),
        cmocka_unit_test(no_mark_is_lost_doubled_or_early_while_another_bus_comes_and_goes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
