/* What `ttgate check --print` cannot show: secrets, the parts of a port, built-in files. */
#include "tests/unit/unit.h"

#include <stdlib.h>
#include <string.h>

#include "config/load.h"
#include "config/notation.h"
#include "config/user_file.h"

static struct config *load_bytes(struct file_bytes yaml, struct file_bytes tags,
                                 struct findings *findings)
{
    const struct builtin_file files[] = {{"etc/ttgate.yaml", yaml.bytes, yaml.size},
                                         {"etc/line1.csv", tags.bytes, tags.size},
                                         {"etc/secret", (const unsigned char *)"a b\r\n", 5}};
    const struct config_source source = {
        .path = files[0].name, .builtin_files = files, .builtin_file_count = 3};
    return config_load(&source, findings);
}

static struct config *load(const char *yaml)
{
    struct findings findings = {0};
    struct config *config =
        load_bytes((struct file_bytes){(const unsigned char *)yaml, strlen(yaml)},
                   (struct file_bytes){0}, &findings);
    findings_print(&findings, stderr);
    findings_free(&findings);
    assert_non_null(config);
    return config;
}

UNIT_TEST(secrets_come_from_files_and_variables_unchanged)
{
    setenv("TEST_SECRET", "x:{y},#${z}", 1);
    struct config *config = load("buses: [{port: can0}]\n"
                                 "mqtt: {username: u, password_file: secret}\n"
                                 "http: {tokens: [{token: '${TEST_SECRET}'}, {token: $$a$b}]}");
    assert_string_equal(config->mqtt.broker.password, "a b");
    assert_string_equal(config->http.tokens[0].secret, "x:{y},#${z}");
    assert_string_equal(config->http.tokens[1].secret, "$$a$b");
    assert_false(config->http.tokens[0].may_write);
    config_free(config);
}

UNIT_TEST(a_password_follows_sparkplug_only_to_the_same_broker_and_user)
{
#define LOGIN "buses: [{port: can0}]\nmqtt: {username: u, password: p}\n"
    struct config *same = load(LOGIN "sparkplug: {group: g}");
    struct config *other_broker = load(LOGIN "sparkplug: {group: g, url: 'mqtt://other'}");
    struct config *other_user = load(LOGIN "sparkplug: {group: g, username: v}");

    assert_string_equal(same->sparkplug.broker.password, "p");
    assert_null(other_broker->sparkplug.broker.password);
    assert_null(other_broker->sparkplug.broker.username);
    assert_null(other_user->sparkplug.broker.password);
    config_free(same);
    config_free(other_broker);
    config_free(other_user);
}

UNIT_TEST(ports_are_taken_apart_and_paths_follow_the_file)
{
    struct config *config = load("buses:\n"
                                 "- port: cannelloni://[::1]:20000?listen=localhost:20001\n"
                                 "- port: slcan:///dev/ttyACM0?baud=921600\n"
                                 "- port: replay:day.log?speed=max\n"
                                 "- port: replay:/logs/day.log?speed=2.5\n"
                                 "- port: 'sim:'\n"
                                 "- port: sim:@lift\n");
    const struct bus_config *buses = config->buses;

    assert_string_equal(buses[0].port.peer.host, "::1");
    assert_int_equal(buses[0].port.peer.port, 20000);
    assert_string_equal(buses[0].port.listen.host, "localhost");
    assert_int_equal(buses[0].port.listen.port, 20001);
    assert_string_equal(buses[1].port.path, "/dev/ttyACM0");
    assert_int_equal(buses[1].port.baud, 921600);
    assert_string_equal(buses[2].port.path, "etc/day.log");
    assert_true(buses[2].port.speed == 0);
    assert_string_equal(buses[3].port.path, "/logs/day.log");
    assert_true(buses[3].port.speed == 2.5);
    assert_null(buses[4].port.path);
    assert_string_equal(buses[5].port.path, "@lift");
    config_free(config);
}

static struct file_bytes damaged(struct file_bytes file, uint64_t *seed, struct arena *arena)
{
    static const char marks[] = "\"\n\r,;\t#:-{}[]&*$.|=0x \xEF\xBC\xFF";
    unsigned char *bytes = memcpy(arena_allocate(arena, file.size, 1), file.bytes, file.size);

    for (uint64_t edits = unit_random(seed) % 6; edits > 0; edits--) {
        bytes[unit_random(seed) % file.size] =
            (unsigned char)marks[unit_random(seed) % sizeof marks];
    }
    return (struct file_bytes){bytes, unit_random(seed) % 8 ? file.size : *seed / 8 % file.size};
}

UNIT_TEST(damaged_files_load_or_say_why)
{
    struct arena arena = {0};
    struct file_bytes yaml;
    struct file_bytes tags;
    struct reason why;
    uint64_t seed = 5;
    size_t loaded = 0;

    assert_true(user_file_read("config/examples/ttgate.yaml", 65536, &arena, &yaml, &why));
    assert_true(user_file_read("config/examples/line1.csv", 65536, &arena, &tags, &why));
    for (size_t round = 0; round < 2000; round++) {
        struct findings findings = {0};
        struct config *config = round % 2
                                    ? load_bytes(damaged(yaml, &seed, &arena), tags, &findings)
                                    : load_bytes(yaml, damaged(tags, &seed, &arena), &findings);
        assert_int_equal(config == NULL, findings.error_count > 0);
        loaded += config != NULL;
        config_free(config);
        findings_free(&findings);
    }
    assert_in_range(loaded, 200, 1800);
    arena_free(&arena);
}

UNIT_TEST(a_finding_is_text_wherever_its_quotation_was_cut)
{
    struct findings findings = {0};

    findings_error(&findings, "a.csv", 2, "\"%.4s\", %s", "泵转", "\xC2\x9B\n");
    assert_string_equal(findings.items[0].text, "a.csv:2: \"泵?\", ???");
    findings_free(&findings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(secrets_come_from_files_and_variables_unchanged),
        cmocka_unit_test(a_password_follows_sparkplug_only_to_the_same_broker_and_user),
        cmocka_unit_test(ports_are_taken_apart_and_paths_follow_the_file),
        cmocka_unit_test(damaged_files_load_or_say_why),
        cmocka_unit_test(a_finding_is_text_wherever_its_quotation_was_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
