version: 1
id: plant1
state_dir: state
spool_mb: 7
buses:
  - &first {name: line1, port: can1, bitrate: 500000, fd: true, data_bitrate: 2000000, restart_ms: 0,
     access: write, role: host, address: 0x06, byte_order: big, root_protocol: A000, timeout_ms: 1,
     queue_timeout_ms: 2, device_timeout_ms: 3, tx_share: 0.5, writable: [0x7000-0x7FFF],
     groups: [0x50-0x52], mirror_functions: [0x17], produce_function: 0x06, tags: tags.csv,
     device_heartbeat: {address: 0xF100, state_at: 0, clock_at: 1}}
  - {<<: *first, name: "${NAME}", port: "cannelloni://peer:1?listen=0.0.0.0:2"}
