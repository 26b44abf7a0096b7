#include "gateway/fixed_settings.h"

#include <string.h>

static bool same_text(const char *first, const char *second)
{
    return first && second ? strcmp(first, second) == 0 : first == second;
}

static bool same_endpoint(const struct endpoint *first, const struct endpoint *second)
{
    return same_text(first->host, second->host) && first->port == second->port;
}

static bool same_broker(const struct broker_config *first, const struct broker_config *second)
{
    return same_endpoint(&first->endpoint, &second->endpoint) && first->tls == second->tls &&
           first->version == second->version && first->keepalive_s == second->keepalive_s &&
           same_text(first->client_id, second->client_id) &&
           same_text(first->username, second->username) &&
           same_text(first->password, second->password) &&
           same_text(first->ca_file, second->ca_file) &&
           same_text(first->cert_file, second->cert_file) &&
           same_text(first->key_file, second->key_file);
}

static bool same_mqtt(const struct mqtt_config *running, const struct mqtt_config *next)
{
    return running->enabled == next->enabled && same_broker(&running->broker, &next->broker) &&
           same_text(running->prefix, next->prefix) && running->qos == next->qos &&
           running->state_interval_ms == next->state_interval_ms &&
           running->event_batch_ms == next->event_batch_ms && running->queue_mb == next->queue_mb &&
           running->topics == next->topics;
}

static bool same_sparkplug(const struct sparkplug_config *running,
                           const struct sparkplug_config *next)
{
    return running->enabled == next->enabled && same_broker(&running->broker, &next->broker) &&
           same_text(running->group, next->group) &&
           same_text(running->primary_host, next->primary_host) &&
           running->batch_ms == next->batch_ms;
}

static bool same_server(const struct http_config *running, const struct http_config *next)
{
    return same_endpoint(&running->listen, &next->listen) &&
           same_text(running->cert_file, next->cert_file) &&
           same_text(running->key_file, next->key_file) &&
           running->max_connections == next->max_connections &&
           running->idle_timeout_s == next->idle_timeout_s;
}

static void warn_unless(bool same, const char *what, struct findings *findings)
{
    if (!same) {
        findings_warning(findings, "reload", 0, "%s changed; that takes effect only on a restart",
                         what);
    }
}

void fixed_settings_compare(const struct config *running, const struct config *next,
                            struct findings *findings)
{
    warn_unless(same_text(running->id, next->id), "id", findings);
    warn_unless(same_text(running->state_dir, next->state_dir) &&
                    running->spool_mb == next->spool_mb,
                "the spool", findings);
    warn_unless(same_mqtt(&running->mqtt, &next->mqtt), "the mqtt section", findings);
    warn_unless(same_sparkplug(&running->sparkplug, &next->sparkplug), "the sparkplug section",
                findings);
    warn_unless(same_server(&running->http, &next->http), "how http listens", findings);

    if (!same_endpoint(&running->http.listen, &next->http.listen) &&
        running->http.token_count > 0 && next->http.token_count == 0) {
        findings_error(findings, "reload", 0,
                       "http.listen stays until a restart, and would be left without tokens; keep "
                       "them, or restart");
    }
}
