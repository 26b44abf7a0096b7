# The book's platform on four jacks (§4.4.4), with an inclinometer. Its eleven groups:
#
#     0x60            all four
#     0x61 to 0x66    the pairs 1+2 (front), 1+3 (left), 1+4, 2+3, 2+4 (right), 3+4 (rear)
#     0x67 to 0x6A    the threes 1+2+3, 1+2+4, 1+3+4, 2+3+4
#
# Write a height to 0x7600 of a jack or a group. Values are raw; lift.csv scales them.
version: 1

devices:
  - address: 0x01 # the heartbeater
    product: 48 42 45 41 54 00 01 00
    heartbeat: {period_ms: 1000}

  - address: 0x41 # jack 1, front left
    product: 4A 41 43 4B 00 00 01 00
    groups: [0x60, 0x61, 0x62, 0x63, 0x67, 0x68, 0x69]
    heartbeat: &heartbeat {address: 0xF100, period_ms: 2000}
    registers:
      - &enabled {name: enabled, address: 0x7400, type: bool, value: true, safe: false, access: rw,
                  trigger: {change: 0}}
      - &target {name: target, address: 0x7600, type: u16, value: 1000, max: 5000, access: rw,
                 trigger: {change: 0}}
      - &height {name: height, address: 0x7200, type: u16, value: 1000, follow: target,
                 rate: speed * enabled * running, trigger: {change: 0}}
      - &moving {address: 0x7000, type: bool, trigger: {change: 0},
                 follow: ((height < target) + (height > target)) * enabled * running}
      - &load {address: 0x7202, type: u16, value: 500, max: 2000, trigger: {change: 5},
               follow: weight / 4 + (height - mean) / 2}
      - &speed {name: speed, address: 0x8100, type: u16, value: 250, min: 10, max: 1000,
                access: rw, live: true}
      - {name: h1, address: 0x1400, type: u16, value: 1000, follow: height, trigger: {change: 0}}

  - address: 0x42 # jack 2, front right
    product: 4A 41 43 4B 00 00 01 00
    groups: [0x60, 0x61, 0x64, 0x65, 0x67, 0x68, 0x6A]
    heartbeat: *heartbeat
    registers:
      - *enabled
      - *target
      - *height
      - *moving
      - *load
      - *speed
      - {name: h2, address: 0x1402, type: u16, value: 1000, follow: height, trigger: {change: 0}}

  - address: 0x43 # jack 3, rear left
    product: 4A 41 43 4B 00 00 01 00
    groups: [0x60, 0x62, 0x64, 0x66, 0x67, 0x69, 0x6A]
    heartbeat: *heartbeat
    registers:
      - *enabled
      - *target
      - *height
      - *moving
      - *load
      - *speed
      - {name: h3, address: 0x1404, type: u16, value: 1000, follow: height, trigger: {change: 0}}

  - address: 0x44 # jack 4, rear right
    product: 4A 41 43 4B 00 00 01 00
    groups: [0x60, 0x63, 0x65, 0x66, 0x68, 0x69, 0x6A]
    heartbeat: *heartbeat
    registers:
      - *enabled
      - *target
      - *height
      - *moving
      - *load
      - *speed
      - {name: h4, address: 0x1406, type: u16, value: 1000, follow: height, trigger: {change: 0}}

  - address: 0x48 # the inclinometer, which also weighs the platform
    product: 54 49 4C 54 00 00 01 00
    heartbeat: *heartbeat
    registers:
      - {name: weight, address: 0x1410, type: u16, value: 2000, trigger: {change: 10},
         wave: {shape: triangle, min: 1800, max: 2200, period_ms: 40000}}
      - {name: mean, address: 0x1800, type: u16, value: 1000, follow: (h1 + h2 + h3 + h4) / 4,
         trigger: {change: 0}}
      - {name: pitch, address: 0x1802, type: i16, follow: (h1 + h2 - h3 - h4) * 0.07,
         trigger: {change: 0}}
      - {name: roll, address: 0x1804, type: i16, follow: (h1 + h3 - h2 - h4) * 0.1,
         trigger: {change: 0}}
      - {address: 0x1200, type: bool, follow: pitch * pitch + roll * roll > 100 * 100,
         trigger: {change: 0, urgent: true}}
