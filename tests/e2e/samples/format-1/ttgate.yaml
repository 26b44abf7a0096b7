# A configuration of format 1, which every later ttgate must read alike. Never edit it.
version: 1
id: plant1
state_dir: /var/lib/ttgate
spool_mb: 7
buses:
  - {name: line1, port: can1, bitrate: 500000, fd: true, data_bitrate: 2000000, restart_ms: 0,
     access: write, role: host, address: 0x60, byte_order: big, root_protocol: A000, timeout_ms: 1,
     queue_timeout_ms: 2, device_timeout_ms: 3, tx_share: 0.5, writable: [0x2000-0x2001],
     groups: [0x50-0x52, 0x70-0x7F], mirror_functions: [0x17], produce_function: 0x06,
     device_heartbeat: {address: 0xF100, state_at: 0, clock_at: 1, rx_errors_at: 2,
                        tx_errors_at: 63}}
  - {name: line2, port: "cannelloni://peer:1?listen=0.0.0.0:2", tags: tags.csv, tags_encoding: utf-8}
mqtt: {url: "mqtts://[::1]:1", version: 3.1.1, client_id: c, keepalive_s: 5, username: u,
       password_file: secret, ca_file: secret, cert_file: secret, key_file: secret, prefix: 厂/a, qos: 0,
       state_interval_ms: 0, event_batch_ms: 9, queue_mb: 1, commands: true, topics: true}
sparkplug: {url: "mqtt://scada:2", version: 5, client_id: d, keepalive_s: 6, group: g,
            primary_host: h, batch_ms: 8, commands: true}
http: {listen: "0.0.0.0:0", allow_anonymous: false, cert_file: secret, key_file: secret,
       tokens: [{name: hmi, access: write, token: "${SAMPLE_TOKEN:-0123456789abcdef}"}], allowed_hosts: [gw.example],
       cors_origins: ["https://hmi.example:8443"], max_connections: 3, max_streams: 2,
       idle_timeout_s: 1}
