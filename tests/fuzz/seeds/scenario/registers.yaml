version: 1
step_ms: 50
devices:
  - {address: 0x01, heartbeat: {period_ms: 100}}
  - address: 0x35
    groups: [0x60]
    product: 01 02 03 04 05 06 07 08
    registers:
      - {name: a, address: 0x7600, type: u8, access: rw, min: 1, max: 100, safe: 1, out_of_range: refuse}
      - {name: b, address: 0x7200, type: f32, wave: {shape: square, min: 1, max: 2, period_ms: 60}}
      - {name: c, address: 0x1400, type: i64, integrate: a / 5 - (c - b) * a.2, trigger: {change: 1}}
      - {address: 0x1000, type: bool, follow: c > b, rate: running, trigger: {threshold: 1, urgent: true}}
      - {address: 0x8110, type: "string[12]", value: P-101, live: true, access: rw, trigger: {period_ms: 9}}
