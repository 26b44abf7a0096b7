ttgate_part(ttgate_rest USES ttgate_common PACKAGES libmicrohttpd gnutls)
