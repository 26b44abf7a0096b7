ttgate_part(ttgate_common USES ttgate_config PACKAGES libuv libcjson libmosquitto openssl sqlite3)
