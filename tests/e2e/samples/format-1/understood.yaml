id: "plant1"
state_dir: "/var/lib/ttgate"
spool_mb: 7
buses:
  - name: "line1"
    port: "can1"
    bitrate: 500000
    fd: true
    data_bitrate: 2000000
    restart_ms: 0
    access: write
    role: host
    address: 0x60
    byte_order: big
    root_protocol: A000
    timeout_ms: 1
    queue_timeout_ms: 2
    device_timeout_ms: 3
    tx_share: 0.5
    writable: [0x2000-0x2001]
    groups: [0x50-0x52, 0x70-0x7F]
    mirror_functions: [0x17]
    produce_function: 0x06
    device_heartbeat:
      address: 0xF100
      state_at: 0
      clock_at: 1
      rx_errors_at: 2
      tx_errors_at: 63
  - name: "line2"
    port: "cannelloni://peer:1?listen=0.0.0.0:2"
    fd: false
    restart_ms: 100
    access: read
    role: observer
    byte_order: little
    root_protocol: A002
    timeout_ms: 250
    queue_timeout_ms: 5000
    device_timeout_ms: 5000
    tx_share: 0.3
    writable: [0x2000-0x3FFF, 0x5000-0xFFFF]
    groups: [0x60-0x6F]
    mirror_functions: [0x06, 0x17, 0x18, 0x19]
    produce_function: 0x19
    tags:
      - {name: "tank_level", address: 0x1400, type: "u16", access: r, byte_order: little, scale: 0.1, deadband: 0.5, unit: "%", description: "Level of the buffer tank"}
      - {name: "tank_temperature", address: 0x1402, type: "i16", access: r, byte_order: little, scale: 0.01, offset: -40, unit: "°C", description: "Temperature, at the outlet"}
      - {name: "pump_running", address: 0x1000, bit: 3, type: "bool", access: r, byte_order: little, labels: {0: "stopped", 1: "running"}}
      - {name: "inlet_valve", address: 0x2000, bit: 0, type: "bool", access: rw, byte_order: little, labels: {0: "closed", 1: "open"}}
      - {name: "泵转速设定", device: 0x35, address: 0x7600, type: "u16", access: rw, byte_order: little, min: 0, max: 3000, poll_ms: 1000, unit: "rpm", description: "Set point of the pump's speed"}
      - {name: "pump_flow", device: 0x35, address: 0x7200, type: "f32", access: r, byte_order: big_swapped, deadband: 0.25, poll_ms: 500, unit: "m³/h"}
      - {name: "pump_serial", device: 0x35, address: 0x8100, type: "string[12]", access: r, byte_order: little}
      - {name: "counter", device: 0x36, address: 0x7200, type: "u64", access: r, byte_order: little_swapped}
      - {name: "mode", device: 0x36, address: 0x7800, type: "i8", access: rw, byte_order: little, min: -1, max: 1, labels: {-1: "back", 0: "stop", 1: "ahead"}}
      - {name: "raw", address: 0x0100, type: "bytes[3]", access: r, byte_order: little}
mqtt:
  url: "mqtts://[::1]:1"
  version: 3.1.1
  client_id: "c"
  keepalive_s: 5
  username: "u"
  password: "(hidden)"
  ca_file: "secret"
  cert_file: "secret"
  key_file: "secret"
  prefix: "厂/a"
  qos: 0
  state_interval_ms: 0
  event_batch_ms: 9
  queue_mb: 1
  commands: true
  topics: true
sparkplug:
  url: "mqtt://scada:2"
  version: 5
  client_id: "d"
  keepalive_s: 6
  group: "g"
  primary_host: "h"
  batch_ms: 8
  commands: true
http:
  listen: "0.0.0.0:0"
  allow_anonymous: false
  tokens:
    - {name: "hmi", access: write, token: "(hidden)"}
  cert_file: "secret"
  key_file: "secret"
  allowed_hosts: ["gw.example"]
  cors_origins: ["https://hmi.example:8443"]
  max_connections: 3
  max_streams: 2
  idle_timeout_s: 1
