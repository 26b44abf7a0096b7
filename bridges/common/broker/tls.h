/* TLS for a broker connection. libmosquitto is given a context of ours, because it must be
 * handed an address and not a name, and because it does not say why a handshake failed. */
#pragma once

#include <openssl/ssl.h>

#include "bridges/common/broker/failure.h"

struct tls;

/* Reads files, so it blocks. Returns NULL and says why. */
struct tls *tls_load(const struct broker_config *config, struct failure *failure);
void tls_free(struct tls *tls);

/* Demands TLS 1.2 or later, and a certificate for the configured host. */
SSL_CTX *tls_context(const struct tls *tls);

/* True if TLS is why the last connection ended; then it says how. */
bool tls_explain(struct tls *tls, struct failure *failure);
