#include <stdlib.h>
#include <string.h>

#include "config/endpoint.h"
#include "config/yaml_tree.h"
#include "gateway/client/flags.h"
#include "gateway/remote/members.h"
#include "gateway/remote/table.h"
#include "gateway/subcommand.h"

enum {
    DEFAULT_TIMEOUT_S = 5
};

struct health_check {
    struct client_options client;
    const char *config_path;
    const char *listen;
    bool wants_ready;
    struct arena arena;
};

static const char *variable(const char *name)
{
    const char *text = getenv(name);
    return text && *text ? text : NULL;
}

/* Takes only what locates the listener. The gateway runs on, whatever is wrong with the rest of
 * the file, with a tag file or with a secret, and so it is healthy. */
static bool read_listener(struct health_check *check, const char *path, bool *is_https,
                          struct reason *why)
{
    struct findings findings = {0};
    const struct yaml_value *root = yaml_tree_load(path, &check->arena, &findings);
    const struct yaml_value *http = yaml_get(root, "http");
    const struct yaml_value *listen = check->listen ? NULL : yaml_get(http, "listen");
    bool is_read = root && (!listen || listen->kind == YAML_KIND_TEXT);

    if (!is_read) {
        reason_set(why, "%s",
                   findings.count > 0 ? findings.items[0].text
                                      : "http.listen is not HOST:PORT; run 'ttgate check'");
    } else if (listen) {
        check->listen = listen->text;
    }
    *is_https = yaml_get(http, "cert_file") != NULL;
    findings_free(&findings);
    return is_read;
}

/* In the order of `run`: the flag, the file, the variable. */
static bool locate_listener(struct health_check *check, struct reason *why)
{
    const char *path = check->config_path ? check->config_path : variable("TTGATE_CONFIG");
    struct endpoint endpoint = {"127.0.0.1", 8080};
    bool is_https = false;

    if (path && !read_listener(check, path, &is_https, why)) {
        return false;
    }
    const char *listen = check->listen ? check->listen : variable("TTGATE_HTTP");
    if (listen && !endpoint_parse(listen, ENDPOINT_PORT_OR_ZERO, &check->arena, &endpoint, why)) {
        return false;
    }
    const char *host = strcmp(endpoint.host, "0.0.0.0") == 0 ? "127.0.0.1"
                       : strcmp(endpoint.host, "::") == 0    ? "::1"
                                                             : endpoint.host;
    check->client.is_own_listener = true;
    check->client.url =
        arena_format(&check->arena, strchr(host, ':') ? "%s://[%s]:%u" : "%s://%s:%u",
                     is_https ? "https" : "http", host, endpoint.port);
    return endpoint.port != 0 ||
           reason_set(why, "the gateway takes any free port; give the one in its log with --url");
}

static int parse(int argc, char **argv, struct health_check *check)
{
    static const struct option flags[] = {
        {"config", required_argument, NULL, 'c'},
        {"http", required_argument, NULL, 'l'},
        {"ready", no_argument, NULL, 'r'},
        CLIENT_FLAGS,
        {0},
    };
    struct reason why;

    for (int flag; (flag = getopt_long(argc, argv, "c:", flags, NULL)) != -1;) {
        if (flag == 'c') {
            check->config_path = optarg;
        } else if (flag == 'l') {
            check->listen = optarg;
        } else if (flag == 'r') {
            check->wants_ready = true;
        } else if (flag == '?') {
            return usage_error(argv[0], NULL);
        } else if (!client_flag_take(flag, optarg, &check->client, &why)) {
            return usage_error(argv[0], "%s", why.text);
        }
    }
    bool names_listener = check->config_path || check->listen;
    if (optind < argc || (names_listener && check->client.url)) {
        return usage_error(argv[0], "name the gateway with --url, or else with -c and --http");
    }
    bool has_url = check->client.url || (!names_listener && variable("TTGATE_URL"));
    return has_url || locate_listener(check, &why) ? 0 : usage_error(argv[0], "%s", why.text);
}

static int ask(const char *program, const struct health_check *check)
{
    const char *word = check->wants_ready ? "ready" : "alive";
    struct client_reply reply = {0};
    struct client *client = client_open(&check->client, &reply.why);

    if (!client) {
        return usage_error(program, "%s", reply.why.text);
    }
    bool is_well =
        client_request(client, "GET", check->wants_ready ? "/readyz" : "/healthz", NULL, &reply) &&
        (member_is_true(reply.json, word) ||
         reason_set(&reply.why, "what answered is no gateway; check the address"));
    if (is_well) {
        puts(word);
    } else {
        fprintf(stderr, "%s: not %s: ", program, word);
        table_print_text(reply.why.text, stderr);
        fputc('\n', stderr);
    }
    client_reply_free(&reply);
    client_close(client);
    return is_well ? EXIT_SUCCESS : EXIT_FAILURE;
}

static int run(int argc, char **argv)
{
    struct health_check check = {.client = {.anonymous = true, .timeout_s = DEFAULT_TIMEOUT_S}};
    int status = parse(argc, argv, &check);

    if (status == 0) {
        status = ask(argv[0], &check);
    }
    arena_free(&check.arena);
    return status;
}

const struct subcommand subcommand_health = {
    .name = "health",
    .summary = "tell whether the gateway is alive, or ready",
    .usage = "Usage: ttgate health [--ready] [OPTION]...\n"
             "Exits with 0 if the gateway answers, else with 1. It finds the gateway on this\n"
             "machine as 'ttgate run' finds where to listen, and needs no token.\n"
             "\n"
             "      --ready            its buses and its broker must be up too\n"
             "  -c, --config FILE      its configuration (TTGATE_CONFIG)\n"
             "      --http HOST:PORT   where it listens (TTGATE_HTTP; default 127.0.0.1:8080)\n"
             "      --url URL          instead, any gateway (TTGATE_URL)\n"
             "      --ca-file FILE     the authority to trust for that URL (TTGATE_CA_FILE)\n"
             "      --timeout SECONDS  the longest wait (default 5)\n",
    .run = run,
};
