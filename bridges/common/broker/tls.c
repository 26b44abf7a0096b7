#include "bridges/common/broker/tls.h"

#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

struct tls {
    SSL_CTX *context;
    char *host;
    bool host_is_address;
    bool has_certificate;
    int verify_error;
    int alert; /* the broker's; 0: none */
};

static int on_verify(int passed, X509_STORE_CTX *store)
{
    SSL *ssl = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
    struct tls *tls = SSL_CTX_get_app_data(SSL_get_SSL_CTX(ssl));

    if (!passed) {
        tls->verify_error = X509_STORE_CTX_get_error(store);
    }
    return passed;
}

static void on_step(const SSL *ssl, int step, int value)
{
    struct tls *tls = SSL_CTX_get_app_data(SSL_get_SSL_CTX(ssl));

    if (step == SSL_CB_HANDSHAKE_START) {
        /* libmosquitto has named the server by the address that it was given. */
        SSL_set_tlsext_host_name((SSL *)ssl, tls->host_is_address ? NULL : tls->host);
    } else if (step == SSL_CB_READ_ALERT) {
        tls->alert = value & 0xFF;
    }
}

static bool unusable(struct failure *failure, const char *key, const char *path, const char *cure)
{
    unsigned long error = ERR_peek_error();
    const char *cause =
        ERR_SYSTEM_ERROR(error) ? strerror(ERR_GET_REASON(error)) : ERR_reason_error_string(error);

    return failure_set(failure, FAILURE_REFUSED, "cannot use %s %s (%s); it must hold %s", key,
                       path, cause ? cause : "unreadable", cure);
}

static bool load_files(SSL_CTX *context, const struct broker_config *config,
                       struct failure *failure)
{
    if (!config->ca_file) {
        SSL_CTX_set_default_verify_paths(context);
    } else if (!SSL_CTX_load_verify_locations(context, config->ca_file, NULL)) {
        return unusable(failure, "ca_file", config->ca_file, "certificates in PEM form");
    }
    if (!config->cert_file) {
        return true;
    }
    if (!SSL_CTX_use_certificate_chain_file(context, config->cert_file)) {
        return unusable(failure, "cert_file", config->cert_file, "a certificate in PEM form");
    }
    /* An empty passphrase keeps OpenSSL from asking for one on the terminal. */
    SSL_CTX_set_default_passwd_cb_userdata(context, "");
    return (SSL_CTX_use_PrivateKey_file(context, config->key_file, SSL_FILETYPE_PEM) &&
            SSL_CTX_check_private_key(context)) ||
           unusable(failure, "key_file", config->key_file,
                    "the key of cert_file in PEM form, with no passphrase");
}

struct tls *tls_load(const struct broker_config *config, struct failure *failure)
{
    struct tls *tls = must_allocate(1, sizeof *tls);

    tls->context = must_exist(SSL_CTX_new(TLS_client_method()));
    tls->host = must_copy_string(config->endpoint.host);
    tls->has_certificate = config->cert_file != NULL;
    SSL_CTX_set_app_data(tls->context, tls);
    SSL_CTX_set_min_proto_version(tls->context, TLS1_2_VERSION);
    SSL_CTX_set_verify(tls->context, SSL_VERIFY_PEER, on_verify);
    SSL_CTX_set_info_callback(tls->context, on_step);

    X509_VERIFY_PARAM *checks = SSL_CTX_get0_param(tls->context);
    X509_VERIFY_PARAM_set_hostflags(checks, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    tls->host_is_address = X509_VERIFY_PARAM_set1_ip_asc(checks, tls->host);
    bool named = tls->host_is_address || X509_VERIFY_PARAM_set1_host(checks, tls->host, 0) ||
                 failure_set(failure, FAILURE_REFUSED, "TLS cannot verify that host; check url");
    ERR_clear_error();
    if (!named || !load_files(tls->context, config, failure)) {
        tls_free(tls);
        return NULL;
    }
    return tls;
}

void tls_free(struct tls *tls)
{
    if (tls) {
        SSL_CTX_free(tls->context);
        free(tls->host);
        free(tls);
    }
}

SSL_CTX *tls_context(const struct tls *tls)
{
    return tls->context;
}

static void explain_verification(const struct tls *tls, struct failure *failure)
{
    const char *cause = X509_verify_cert_error_string(tls->verify_error);

    switch (tls->verify_error) {
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
        failure_set(failure, FAILURE_REFUSED,
                    "the broker's certificate is not for \"%s\"; put a name that it has in url",
                    tls->host);
        break;
    case X509_V_ERR_CERT_HAS_EXPIRED:
    case X509_V_ERR_CERT_NOT_YET_VALID:
        failure_set(failure, FAILURE_REFUSED,
                    "the broker's certificate is out of date (%s); renew it, or set this "
                    "machine's clock",
                    cause);
        break;
    default:
        failure_set(failure, FAILURE_REFUSED,
                    "the broker's certificate is not trusted (%s); set ca_file to the authority "
                    "that signed it",
                    cause);
    }
}

bool tls_explain(struct tls *tls, struct failure *failure)
{
    if (!tls || (!tls->verify_error && !tls->alert)) {
        return false;
    }
    if (tls->verify_error) {
        explain_verification(tls, failure);
    } else if (tls->alert == SSL_AD_CERTIFICATE_REQUIRED) {
        failure_set(failure, FAILURE_REFUSED,
                    "the broker wants a client certificate; set cert_file and key_file");
    } else if (tls->alert >= SSL_AD_BAD_CERTIFICATE && tls->alert <= SSL_AD_DECRYPT_ERROR &&
               tls->has_certificate) {
        failure_set(failure, FAILURE_REFUSED,
                    "the broker refused the client certificate (%s); check cert_file",
                    SSL_alert_desc_string_long(tls->alert));
    } else {
        failure_set(failure, FAILURE_BROKEN,
                    "the broker ended TLS (%s); check its log, and whether it wants cert_file",
                    SSL_alert_desc_string_long(tls->alert));
    }
    tls->verify_error = 0;
    tls->alert = 0;
    return true;
}
