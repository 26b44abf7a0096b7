#include "tests/unit/unit.h"

#include <stdlib.h>
#include <string.h>

#include "bridges/common/backup_file.h"

#define HEAD "{\"format\":\"ttgate-backup\",\"version\":1,\"device\":\"0x35\",\"product\":null,"
#define WITH(entries) HEAD "\"registers\":[" entries "]}"

static struct arena arena;
static struct backup backup;
static struct reason why;

static bool parse(const char *text, size_t length)
{
    return backup_file_parse((struct file_bytes){(const unsigned char *)text, length}, &arena,
                             &backup, &why);
}

static const char *printed(void)
{
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);

    backup_file_print(&backup, stream);
    fclose(stream);
    const char *copy = arena_copy(&arena, text, length);
    free(text);
    return copy;
}

static const char *sample(void)
{
    struct file_bytes file;
    assert_true(user_file_read("tests/e2e/samples/backup-1.json", BACKUP_MAX_FILE_SIZE, &arena,
                               &file, &why));
    return (const char *)file.bytes;
}

UNIT_TEST(the_sample_of_version_1_is_read_and_printed_unchanged)
{
    const char *text = sample();

    assert_true(parse(text, strlen(text)));
    assert_int_equal(backup.device, 0x35);
    assert_memory_equal(backup.product, "PUMP\0\0\1", TTC_PRODUCT_LENGTH);
    assert_int_equal(backup.entry_count, 4);
    assert_int_equal(backup.entries[0].address, 0x8100);
    assert_int_equal(backup.entries[0].length, 2);
    assert_memory_equal(backup.entries[0].data, "\xF4\x01", 2);
    assert_string_equal(printed(), text);
}

UNIT_TEST(an_edited_file_is_read)
{
    static const char text[] =
        "\xEF\xBB\xBF" WITH("\r\n{\"data\":\"0xab cd\",\"address\":\"fffe\"},\r\n\t"
                            "{\"address\":\" 8100h\",\"data\":\"01\",\"note\":null}") "\r\n";
    char wide[2 * sizeof text] = "\xFF\xFE";

    assert_true(parse(text, sizeof text - 1));
    assert_false(backup.has_product);
    assert_int_equal(backup.entries[0].address, 0x8100);
    assert_memory_equal(backup.entries[1].data, "\xAB\xCD", 2);

    const char *expected = printed();
    for (size_t i = 3; text[i]; i++) {
        wide[2 * (i - 2)] = text[i];
    }
    assert_true(parse(wide, 2 * (sizeof text - 3)));
    assert_string_equal(printed(), expected);
}

UNIT_TEST(a_mistake_is_named)
{
    static const char *const cases[][2] = {
        {" \n", "the file is empty"},
        {"[1]", "this is no backup"},
        {"{\"format\":\"ttgate-backup\",\"version\":2,\"new\":1}", "has version 2"},
        {"{\"format\":\"ttgate-backup\"}", "\"version\" is missing"},
        {HEAD "\n\"note\":\"20 \xB0\"}", "line 2: this is not UTF-8"},
        {HEAD "\n\n\"registers\":[{},]}", "line 3: this is not JSON"},
        {HEAD "\"device\":\"0x36\"}", "\"device\" is given twice"},
        {HEAD "\"Registers\":[]}", "unknown key \"Registers\""},
        {WITH(""), "at least one entry"},
        {WITH("7"), "entry 1: write it as"},
        {WITH("{\"address\":8100,\"data\":\"01\"}"), "hex or decimal"},
        {WITH("{\"address\":\"0x8100\",\"data\":10}"), "entry 1 (0x8100): data must be a string"},
        {WITH("{\"address\":\"0x8100\",\"data\":\"1F4\"}"), "two hex digits"},
        {WITH("{\"address\":\"0x7FFF\",\"data\":\"0102\"}"), "process variable"},
        {WITH("{\"address\":\"0xFFFF\",\"data\":\"0102\"}"), "past 0xFFFF"},
        {WITH("{\"address\":\"0xF007\",\"data\":\"0033\"}"), "0xF008 holds the state"},
        {WITH("{\"address\":\"0xFBF7\",\"data\":\"00\"}"), "the product bytes"},
        {WITH(
             "{\"address\":\"0x8101\",\"data\":\"01\"},{\"address\":\"0x8100\",\"data\":\"0102\"}"),
         "0x8100 and 0x8101 overlap"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_false(parse(cases[i][0], strlen(cases[i][0])));
        if (!strstr(why.text, cases[i][1])) {
            fail_msg("%s gave: %s", cases[i][0], why.text);
        }
    }
}

UNIT_TEST(a_file_that_is_cut_short_is_refused)
{
    const char *text = sample();

    for (size_t length = 0; length < strlen(text) - 1; length++) {
        assert_false(parse(text, length));
    }
}

UNIT_TEST(whatever_is_read_prints_as_a_file_that_reads_the_same)
{
    const char *text = sample();
    size_t length = strlen(text);
    uint64_t seed = 7;
    unsigned accepted = 0;

    for (int round = 0; round < 3000; round++) {
        char *changed = arena_copy(&arena, text, length);
        size_t at = unit_random(&seed) % length;

        changed[at] = (char)unit_random(&seed);
        if (parse(changed, length)) {
            const char *first = printed();
            assert_true(parse(first, strlen(first)));
            assert_string_equal(printed(), first);
            accepted++;
        }
    }
    assert_in_range(accepted, 100, 2000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sample_of_version_1_is_read_and_printed_unchanged),
        cmocka_unit_test(an_edited_file_is_read),
        cmocka_unit_test(a_mistake_is_named),
        cmocka_unit_test(a_file_that_is_cut_short_is_refused),
        cmocka_unit_test(whatever_is_read_prints_as_a_file_that_reads_the_same),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);

    arena_free(&arena);
    return failures;
}
