#include "bridges/common/broker/failure.h"

#include <mosquitto.h>
#include <mqtt_protocol.h>
#include <stdarg.h>
#include <stdio.h>

bool failure_set(struct failure *failure, enum failure_kind kind, const char *format, ...)
{
    va_list arguments;

    failure->kind = kind;
    va_start(arguments, format);
    vsnprintf(failure->why.text, sizeof failure->why.text, format, arguments);
    va_end(arguments);
    return false;
}

void failure_from_error(struct failure *failure, int error, bool accepted,
                        const struct broker_config *config)
{
    if (!accepted && config->tls) {
        failure_set(failure, FAILURE_BROKEN,
                    "the TLS handshake broke off; check that this port speaks TLS, and whether it "
                    "wants cert_file");
    } else if (!accepted) {
        failure_set(failure, FAILURE_BROKEN,
                    "the other side hung up before it answered; check that this port speaks MQTT "
                    "of this version, and whether it needs mqtts://");
    } else if (error == MOSQ_ERR_KEEPALIVE) {
        failure_set(failure, FAILURE_BROKEN, "the broker stopped answering");
    } else if (error == MOSQ_ERR_CONN_LOST || error == MOSQ_ERR_ERRNO) {
        failure_set(failure, FAILURE_CLOSED, "the other side closed the connection");
    } else {
        failure_set(failure, FAILURE_BROKEN, "%s", mosquitto_strerror(error));
    }
}

void failure_from_reason_code(struct failure *failure, int code, const struct broker_config *config)
{
    switch (code) {
    case CONNACK_REFUSED_PROTOCOL_VERSION:
    case MQTT_RC_UNSUPPORTED_PROTOCOL_VERSION:
        failure_set(failure, FAILURE_VERSION,
                    "the broker does not speak this version of MQTT; check version");
        break;
    case CONNACK_REFUSED_BAD_USERNAME_PASSWORD:
    case CONNACK_REFUSED_NOT_AUTHORIZED:
    case MQTT_RC_BAD_USERNAME_OR_PASSWORD:
    case MQTT_RC_NOT_AUTHORIZED:
        failure_set(failure, FAILURE_REFUSED, "the broker refused the login; %s",
                    config->username ? "check username and password, and the user's rights"
                                     : "it may need username and password");
        break;
    case CONNACK_REFUSED_IDENTIFIER_REJECTED:
    case MQTT_RC_CLIENTID_NOT_VALID:
        failure_set(failure, FAILURE_REFUSED,
                    "the broker refused the client id \"%s\"; set another client_id",
                    config->client_id);
        break;
    case MQTT_RC_SESSION_TAKEN_OVER:
        failure_set(failure, FAILURE_REFUSED,
                    "another client has the client id \"%s\"; give each gateway its own id or "
                    "client_id",
                    config->client_id);
        break;
    case MQTT_RC_QOS_NOT_SUPPORTED:
        failure_set(failure, FAILURE_REFUSED, "the broker does not take QoS 1; set qos: 0");
        break;
    case MQTT_RC_RETAIN_NOT_SUPPORTED:
        failure_set(failure, FAILURE_REFUSED,
                    "the broker does not take retained messages; allow them there");
        break;
    default:
        failure_set(failure, FAILURE_BROKEN, "the broker says: %s",
                    code < MQTT_RC_UNSPECIFIED ? mosquitto_connack_string(code)
                                               : mosquitto_reason_string(code));
    }
}
