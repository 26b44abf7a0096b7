id: a
buses: [{port: can0}]
mqtt: {url: "mqtts://[::1]:1", version: 3.1.1, client_id: c, keepalive_s: 5, username: u,
       password_file: secret, ca_file: secret, prefix: 厂/a, qos: 0, commands: true}
sparkplug: {url: "mqtt://scada:2", group: g, primary_host: h, batch_ms: 8}
http: {listen: "0.0.0.0:0", cert_file: secret, key_file: secret, allowed_hosts: [gw.example],
       tokens: [{name: hmi, access: write, token_file: secret}], cors_origins: ["https://a:8443"]}
