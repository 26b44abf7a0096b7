#include "bridges/rest/http/certificate.h"

#include <errno.h>
#include <gnutls/gnutls.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridges/common/memory.h"

enum {
    MAX_FILE_SIZE = 64 * 1024
};

static bool read_pem(const char *setting, const char *path, char **text, struct reason *why)
{
    *text = must_allocate(MAX_FILE_SIZE + 1, 1);
    FILE *file = fopen(path, "re");
    size_t length = file ? fread(*text, 1, MAX_FILE_SIZE, file) : 0;
    int error = !file || ferror(file) ? errno : length == MAX_FILE_SIZE ? EFBIG : 0;
    if (file) {
        fclose(file);
    }
    return error == 0 || reason_set(why, "%s: cannot read %.200s: %s; name a readable PEM file",
                                    setting, path, strerror(error));
}

/* libmicrohttpd would only say that it did not start. */
static int try_pair(const struct certificate *certificate)
{
    gnutls_certificate_credentials_t credentials;
    gnutls_datum_t chain = {(uint8_t *)certificate->chain, (unsigned)strlen(certificate->chain)};
    gnutls_datum_t key = {(uint8_t *)certificate->key, (unsigned)strlen(certificate->key)};

    int result = gnutls_certificate_allocate_credentials(&credentials);
    if (result >= 0) {
        result =
            gnutls_certificate_set_x509_key_mem(credentials, &chain, &key, GNUTLS_X509_FMT_PEM);
        gnutls_certificate_free_credentials(credentials);
    }
    return result;
}

bool certificate_load(const struct http_config *config, struct certificate *certificate,
                      struct reason *why)
{
    if (!read_pem("http.cert_file", config->cert_file, &certificate->chain, why) ||
        !read_pem("http.key_file", config->key_file, &certificate->key, why)) {
        return false;
    }
    int result = try_pair(certificate);
    return result >= 0 ||
           reason_set(why,
                      "http.cert_file and http.key_file cannot be used: %s Give a PEM certificate "
                      "and its own key, without a passphrase",
                      gnutls_strerror(result));
}

void certificate_free(struct certificate *certificate)
{
    if (certificate->key) {
        explicit_bzero(certificate->key, MAX_FILE_SIZE);
    }
    free(certificate->key);
    free(certificate->chain);
}
