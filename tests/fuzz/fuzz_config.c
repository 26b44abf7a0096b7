/* A configuration is refused with a reason, or keeps the promises of config/config.h. No secret
 * from a file shows in a finding or in what `ttgate check` prints.
 *
 * The input may name any path or variable, so the loader is given a disk and an environment that
 * hold only what stands here. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "bridges/common/memory.h"
#include "config/load.h"
#include "config/print.h"
#include "config/user_file.h"
#include "tests/fuzz/rig/files.h"
#include "tests/fuzz/rig/fuzz.h"

#define SECRET "Zq7-vX2.kP9_wL4~mT6"

static const struct {
    const char *path;
    const char *text;
} disk[] = {
    {"secret", SECRET "\n"},
    {"tags.csv", "name,device,address,type,access\nspeed,0x35,0x7600,u16,rw\nlevel,,0x1400,f32,\n"},
    {"plant.yaml", "devices: [{address: 0x35}]\n"},
};

static struct file_bytes input_file;
static bool loading;

bool fake_read(const char *path, size_t max_size, struct arena *arena, struct file_bytes *file,
               struct reason *why) __asm__("__wrap_user_file_read");
int fake_stat(const char *path, struct stat *status) __asm__("__wrap_stat");
int real_stat(const char *path, struct stat *status) __asm__("__real_stat");
int fake_access(const char *path, int mode) __asm__("__wrap_eaccess");

bool fake_read(const char *path, size_t max_size, struct arena *arena, struct file_bytes *file,
               struct reason *why)
{
    (void)max_size, (void)arena;
    if (strcmp(path, "ttgate.yaml") == 0) {
        *file = input_file;
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(disk); i++) {
        if (strcmp(path, disk[i].path) == 0) {
            *file = (struct file_bytes){(const unsigned char *)disk[i].text, strlen(disk[i].text)};
            return true;
        }
    }
    return reason_set(why, "cannot be read: No such file or directory");
}

int fake_stat(const char *path, struct stat *status)
{
    if (!loading) {
        return real_stat(path, status); /* libFuzzer's own */
    }
    *status = (struct stat){.st_mode = S_IFREG};
    return fake_access(path, 0);
}

int fake_access(const char *path, int mode)
{
    (void)mode;
    errno = ENOENT;
    return strcmp(path, "secret") == 0 ? 0 : -1;
}

static void check_name(const char *name)
{
    size_t length =
        strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-");
    REQUIRE(length > 0 && length <= CONFIG_MAX_NAME_LENGTH && name[length] == '\0');
}

static void check_bus(const struct bus_config *bus)
{
    const struct ttc_host_settings *host = &bus->host;

    check_name(bus->name);
    REQUIRE(bus->port.text && (bus->port.data_bitrate == 0 || host->fd));
    REQUIRE(bus->port.kind != PORT_REPLAY || host->access == TTC_ACCESS_LISTEN);
    REQUIRE(host->role != TTC_ROLE_HOST || host->access == TTC_ACCESS_WRITE);
    REQUIRE(host->address < TTC_DEVICE_COUNT && !ttc_device_set_has(&host->groups, host->address));
    REQUIRE(host->timeout_ms > 0 && host->queue_timeout_ms > 0 && host->device_timeout_ms > 0);
    REQUIRE(host->tx_share > 0 && host->tx_share <= 1);
    for (size_t i = 0; i < bus->writable_count; i++) {
        REQUIRE(bus->writable[i].first <= bus->writable[i].last);
    }
    require_sound_tags(bus);
}

static void check_bridges(const struct config *config)
{
    const struct mqtt_config *mqtt = &config->mqtt;

    if (mqtt->enabled) {
        REQUIRE(mqtt->broker.endpoint.host && mqtt->broker.client_id && mqtt->qos <= 1);
        REQUIRE(*mqtt->prefix && !strpbrk(mqtt->prefix, "+#"));
    }
    if (config->sparkplug.enabled) {
        REQUIRE(config->sparkplug.broker.endpoint.host && config->sparkplug.broker.client_id);
        REQUIRE(*config->sparkplug.group && !strpbrk(config->sparkplug.group, "/+#"));
    }
    REQUIRE(config->http.listen.host && !config->http.cert_file == !config->http.key_file);
    for (size_t i = 0; i < config->http.token_count; i++) {
        REQUIRE(*config->http.tokens[i].secret && config->http.tokens[i].name);
    }
}

static void check_config(const struct config *config)
{
    check_name(config->id);
    REQUIRE(config->bus_count >= 1 && config->bus_count <= CONFIG_MAX_BUSES);
    for (size_t i = 0; i < config->bus_count; i++) {
        check_bus(&config->buses[i]);
        for (size_t earlier = 0; earlier < i; earlier++) {
            REQUIRE(strcmp(config->buses[earlier].name, config->buses[i].name) != 0);
        }
    }
    check_bridges(config);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static char *variables[] = {"NAME=line2", "EMPTY=", "LINES=a\nb: c", NULL};
    extern char **environ;
    char **environment = environ;
    struct findings findings = {0};
    char *shown = NULL;
    size_t shown_size = 0;
    FILE *screen = must_exist(open_memstream(&shown, &shown_size));

    input_file = (struct file_bytes){data, size};
    environ = variables;
    loading = true;
    struct config *config = config_load(&(struct config_source){.path = "ttgate.yaml"}, &findings);
    loading = false;
    environ = environment;

    findings_print(&findings, screen);
    require_verdict(config != NULL, &findings);
    if (config) {
        check_config(config);
        config_print(config, screen);
    }
    fclose(screen);
    /* Named as a tag file or a scenario, the secret's file is no secret to the loader. */
    bool is_given_away = memmem(data, size, "Zq7", 3) || strstr(shown, "secret:");
    REQUIRE(is_given_away || !strstr(shown, SECRET));
    free(shown);
    config_free(config);
    return 0;
}
