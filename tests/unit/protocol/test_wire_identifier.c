/* The identifier's two layouts, and what the book says of arbitration: the lower one wins. */
#include "tests/unit/unit.h"

#include "protocol/wire/heartbeat.h"
#include "protocol/wire/message.h"

static const enum ttc_root_protocol roots[] = {TTC_ROOT_A002, TTC_ROOT_A000};

static struct ttc_header random_header(uint64_t *seed)
{
    uint64_t bits = unit_random(seed);
    return (struct ttc_header){bits & 1, (uint16_t)(bits >> 8), bits >> 24 & 0x7F,
                               bits >> 32 & 0x1F};
}

static void assert_same_header(struct ttc_header got, struct ttc_header wanted)
{
    assert_int_equal(got.urgent, wanted.urgent);
    assert_int_equal(got.address, wanted.address);
    assert_int_equal(got.device, wanted.device);
    assert_int_equal(got.function, wanted.function);
}

static uint32_t id_at(unsigned address, enum ttc_root_protocol root)
{
    return ttc_identifier_pack((struct ttc_header){false, (uint16_t)address, 0x35, 0x19}, root);
}

UNIT_TEST(the_books_examples)
{
    static const struct {
        uint16_t address;
        uint8_t device;
        uint8_t function;
        uint8_t length;
        bool from_device;
        const char *data;
        const char *text;
    } examples[] = {
        {0x7100, 0x35, 0x19, 4, true, "\x11\x22\x33\x44", "10035CF1#11223344"},
        {0x7100, 0x35, 0x1A, 2, false, "\x19\x06", "10035D71#1906"},
        {0x7500, 0x35, 0x17, 4, false, "\x11\x22\x33\x44", "10035BF5#11223344"},
        {0x7500, 0x35, 0x1A, 2, true, "\x17\x07", "10035D75#1707"},
        {0x7600, 0x00, 0x17, 8, false, "\x11\x22\x33\x44\x55\x66\x77\x88",
         "10000BF6#1122334455667788"},
        {0x8110, 0x35, 0x1E, 8, true, "\x11\x22\x33\x44\0\0\x01\x33", "181106BE#1122334400000133"},
        {0x8100, 0x35, 0x1C, 4, false, "\x11\x22\x33\x44", "181006BC#11223344"},
        {0x8100, 0x35, 0x1F, 2, true, "\x1C\x06", "181006BF#1C06"},
        {0xFBF0, 0x00, 0x0E, 1, false, "\x08", "1FBF000E#08"},
        {0xF008, 0x32, 0x1E, 2, true, "\x22\x22", "1F00865E#2222"},
        {0xF008, 0x6A, 0x0D, 1, false, "\x33", "1F008D4D#33"},
        {0xF118, 0x32, 0x1E, 8, true, "\0\0\x01\0\0\0\0\0", "1F11865E#0000010000000000"},
    };

    for (size_t i = 0; i < sizeof examples / sizeof *examples; i++) {
        struct ttc_message message = {
            {false, examples[i].address, examples[i].device, examples[i].function},
            examples[i].length,
            (const uint8_t *)examples[i].data};
        struct ttc_frame frame = ttc_message_encode(&message, TTC_ROOT_A002);
        struct ttc_message decoded;
        char text[TTC_FRAME_TEXT_SIZE];

        ttc_frame_format(&frame, text);
        assert_string_equal(text, examples[i].text);
        assert_int_equal(ttc_message_decode(&frame, TTC_ROOT_A002, &decoded), TTC_FRAME_MESSAGE);
        assert_same_header(decoded.header, message.header);
        assert_int_equal(decoded.length, message.length);
        assert_memory_equal(decoded.data, message.data, message.length);
        assert_int_equal(ttc_message_is_from_device(&decoded), examples[i].from_device);
    }
}

UNIT_TEST(each_address_bit_lands_where_the_book_puts_it)
{
    static const unsigned places[] = {19, 20, 21, 22, 23, 24, 25, 26, 0, 1, 2, 3, 4, 5, 6, 27};

    for (unsigned bit = 0; bit < 16; bit++) {
        struct ttc_header header = {.urgent = true, .address = (uint16_t)(1U << bit)};
        assert_int_equal(ttc_identifier_pack(header, TTC_ROOT_A002), 1U << places[bit]);
        assert_int_equal(ttc_identifier_pack(header, TTC_ROOT_A000), 1U << (12 + bit));
    }
    assert_int_equal(id_at(0x7100, TTC_ROOT_A000), 0x171006B9);
}

UNIT_TEST(headers_and_identifiers_survive_a_round_trip)
{
    uint64_t seed = 1821;

    for (size_t i = 0; i < 100000; i++) {
        enum ttc_root_protocol root = roots[i % 2];
        struct ttc_header header = random_header(&seed);
        uint32_t id = unit_random(&seed) & 0x1FFFFFFF;

        assert_true(ttc_identifier_pack(header, root) <= 0x1FFFFFFF);
        assert_same_header(ttc_identifier_unpack(ttc_identifier_pack(header, root), root), header);
        assert_int_equal(ttc_identifier_pack(ttc_identifier_unpack(id, root), root), id);
    }
}

/* Priority; then process variables before configuration; then the address, by its low byte among
 * process variables; then the device; then the function. The layer only breaks a tie. */
static uint64_t rank(struct ttc_header header)
{
    bool process = header.address < 0x8000;
    uint64_t address = process ? header.address & 0xFF : header.address;
    return (uint64_t)!header.urgent << 48 | address << 32 | (uint64_t)header.device << 24 |
           (uint64_t)header.function << 16 | header.address;
}

UNIT_TEST(arbitration_follows_the_books_order)
{
    uint64_t seed = 1822;

    for (size_t i = 0; i < 100000; i++) {
        struct ttc_header a = random_header(&seed);
        struct ttc_header b = random_header(&seed);
        if (i % 2 == 0) { /* close rivals, for the later fields to decide */
            b.urgent = a.urgent;
            b.address = a.address ^ (b.address & 0x0300);
            b.device = a.device ^ (b.device & 1);
        }
        assert_int_equal(ttc_identifier_pack(a, TTC_ROOT_A002) <
                             ttc_identifier_pack(b, TTC_ROOT_A002),
                         rank(a) < rank(b));
    }
}

static unsigned outranking_in_first_segment(uint16_t address, enum ttc_root_protocol root)
{
    unsigned count = 0;
    for (unsigned rival = 0; rival < 0x1000; rival++) {
        count += id_at(rival, root) < id_at(address, root);
    }
    return count;
}

UNIT_TEST(the_addresses_that_outrank_the_old_heartbeat_grow_from_16_to_256)
{
    assert_int_equal(outranking_in_first_segment(0x0010, TTC_ROOT_A000), 16);
    assert_int_equal(outranking_in_first_segment(0x0010, TTC_ROOT_A002), 256);
    /* Which is why it moved: two offsets in each of 16 layers, and a tie in ten. */
    assert_int_equal(
        outranking_in_first_segment(ttc_heartbeat_address(TTC_ROOT_A002), TTC_ROOT_A002), 42);
}

UNIT_TEST(a_base_is_forbidden_exactly_where_the_first_seven_bits_are_ones)
{
    for (unsigned i = 0; i < 4 * 0x10000; i++) {
        struct ttc_header header = {i & 1, (uint16_t)(i >> 2), 0x7F, 0x1F};
        uint32_t id = ttc_identifier_pack(header, roots[i >> 1 & 1]);
        assert_int_equal(ttc_base_is_forbidden(header.address, header.urgent), id >> 22 == 0x7F);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_books_examples),
        cmocka_unit_test(each_address_bit_lands_where_the_book_puts_it),
        cmocka_unit_test(headers_and_identifiers_survive_a_round_trip),
        cmocka_unit_test(arbitration_follows_the_books_order),
        cmocka_unit_test(the_addresses_that_outrank_the_old_heartbeat_grow_from_16_to_256),
        cmocka_unit_test(a_base_is_forbidden_exactly_where_the_first_seven_bits_are_ones),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
