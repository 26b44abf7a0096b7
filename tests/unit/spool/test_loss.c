#include <stdio.h>

#include "bridges/common/spool/loss.h"
#include "tests/unit/unit.h"

static void add(struct loss_list *list, const char *stream, uint64_t first, uint64_t last)
{
    struct loss loss = {.boot = 1, .first_seq = first, .last_seq = last, .count = last - first + 1};

    snprintf(loss.stream, sizeof loss.stream, "%s", stream);
    loss_list_add(list, &loss);
}

UNIT_TEST(neighbours_of_one_stream_join)
{
    struct loss_list list = {0};

    add(&list, "a", 1, 4);
    add(&list, "b", 5, 5);
    add(&list, "a", 5, 9);
    add(&list, "a", 11, 11);
    assert_int_equal(list.count, 3);
    assert_int_equal(list.items[0].last_seq, 9);
    assert_int_equal(list.items[0].count, 9);
    assert_int_equal(list.items[2].first_seq, 11);
    loss_list_free(&list);
}

UNIT_TEST(what_is_lost_during_a_report_stays)
{
    struct loss_list list = {0};

    add(&list, "a", 1, 4);
    const struct loss reported = list.items[0];
    add(&list, "a", 5, 6);
    loss_list_remove(&list, &reported);
    assert_int_equal(list.count, 1);
    assert_int_equal(list.items[0].first_seq, 5);
    assert_int_equal(list.items[0].count, 2);
    loss_list_free(&list);
}

UNIT_TEST(a_crowded_list_keeps_the_count)
{
    struct loss_list list = {0};
    uint64_t total = 0;

    for (uint64_t seq = 1; seq <= 4000; seq += 2) {
        char stream[16];
        snprintf(stream, sizeof stream, "bus%d", (int)(seq % 1400));
        add(&list, stream, seq, seq);
    }
    assert_int_equal(list.count, LOSS_MAX_RANGES + 1);
    for (size_t i = 0; i < list.count; i++) {
        total += list.items[i].count;
    }
    assert_int_equal(total, 2000);
    loss_list_free(&list);
}

UNIT_TEST(a_record_cut_anywhere_is_refused)
{
    const struct record_label label = {"line1/event", UINT64_C(1) << 52, 17, 3};
    uint8_t bytes[64] = {0};
    size_t size = record_encoded_size(&label, 5);
    struct record record;

    assert_ptr_equal(record_encode(bytes, &label, 5), bytes + size - 5);
    for (size_t available = 0; available < size; available++) {
        assert_int_equal(record_decode(bytes, available, &record), 0);
    }
    assert_int_equal(record_decode(bytes, sizeof bytes, &record), size);
    assert_int_equal(record.label.boot, label.boot);
    assert_int_equal(record.size, 5);

    bytes[record.label.stream - (const char *)bytes] = '\0'; /* the name is cut, not its length */
    assert_int_equal(record_decode(bytes, sizeof bytes, &record), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(neighbours_of_one_stream_join),
        cmocka_unit_test(what_is_lost_during_a_report_stays),
        cmocka_unit_test(a_crowded_list_keeps_the_count),
        cmocka_unit_test(a_record_cut_anywhere_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
