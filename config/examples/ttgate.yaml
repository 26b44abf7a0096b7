# An example configuration. Only `buses` is required. A commented value is the default, unless it
# is marked as an example. Check your changes with: ttgate check -c ttgate.yaml
version: 1

# id: plant1                  # example. In every topic. Default: the host name
# state_dir: /var/lib/ttgate  # example. Keeps events on disk while the broker is away
# spool_mb: 256

buses:
  - name: line1
    port: can0                # or cannelloni://..., slcan://..., replay:FILE, "sim:"
    access: read              # listen: never transmits | read: sends reads, probes, polls | write
    tags: line1.csv           # relative to this file
    # tags_encoding: auto     # or gbk, windows-1252, ...
    # bitrate: 500000         # example. Absent: the link is never touched
    # fd: false
    # writable: [0x2000-0x3FFF, 0x5000-0xFFFF]  # applies under access: write
    # address: 0x06           # example. The gateway's own, for writes in system space
    # role: observer          # or host, which answers devices and needs access: write
    # byte_order: little
    # timeout_ms: 250         # for one reply
    # device_timeout_ms: 5000 # quiet for this long: probed, then offline

mqtt:                         # without this section: no MQTT
  url: mqtt://127.0.0.1:1883  # or mqtts://
  # username: ttgate          # example
  # password_file: mqtt-password  # example. Or password: "${MQTT_PASSWORD}"
  # prefix: ttcanopen
  # commands: false           # true needs an id

# sparkplug:                  # example. Uses the broker of mqtt unless it has a url
#   group: plant

http:
  listen: 127.0.0.1:8080
  # tokens:                   # example. Required off loopback
  #   - {name: hmi, token_file: hmi-token, access: write}
