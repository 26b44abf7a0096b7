# A pump fills a tank through the inlet valve, and a varying demand empties it through the outlet.
# Values are raw, as on the wire; process.csv scales them.
version: 1

devices:
  - address: 0x01 # the heartbeater
    product: 48 42 45 41 54 00 01 00
    heartbeat: {period_ms: 1000}

  - address: 0x20 # the tank
    product: 54 41 4E 4B 00 00 01 00
    registers:
      - {name: level, address: 0x1400, type: u16, value: 620, max: 1000,
         integrate: inflow - outflow, trigger: {change: 2, period_ms: 5000}}
      - {address: 0x1402, type: i16, value: 2150, trigger: {change: 5},
         wave: {min: 1850, max: 2450, period_ms: 180000}}
      - {address: 0x1000, type: bool, follow: level > high, trigger: {change: 0, urgent: true}}
      - {address: 0x1001, type: bool, follow: level < low, trigger: {change: 0, urgent: true}}
      - {name: high, address: 0x8100, type: u16, value: 900, max: 1000, access: rw, live: true}
      - {name: low, address: 0x8102, type: u16, value: 100, max: 1000, access: rw, live: true}

  - address: 0x30 # the valves: inlet, outlet and drain, with the outlet's flow meter
    product: 56 41 4C 56 45 00 01 00
    registers:
      - {name: valves, address: 0x2000, type: u8, value: 3, safe: 0, access: rw,
         trigger: {change: 0, period_ms: 5000}}
      - {name: inlet, address: 0x1420, type: u8, value: 100, follow: 100 * valves.0,
         rate: travel * running, trigger: {change: 0}}
      - {name: outlet, address: 0x1421, type: u8, value: 100, follow: 100 * valves.1,
         rate: travel * running, trigger: {change: 0}}
      - {name: drain, address: 0x1422, type: u8, follow: 100 * valves.2,
         rate: travel * running, trigger: {change: 0}}
      - {name: demand, address: 0x7200, type: u8, value: 28, trigger: {change: 0},
         wave: {min: 12, max: 44, period_ms: 60000}}
      - {name: outflow, address: 0x1414, type: f32, value: 31, rate: 20, trigger: {change: 0.2},
         follow: (outlet * demand + drain * 40) / 100 * (0.5 + level / 1000) * (level > 0)}
      - {name: travel, address: 0x8100, type: u8, value: 40, min: 1, max: 100, access: rw}

  - address: 0x35 # the pump
    product: 50 55 4D 50 00 00 01 00
    registers:
      - {name: enabled, address: 0x7400, type: bool, value: true, safe: false, access: rw,
         trigger: {change: 0}}
      - {name: set_point, address: 0x7600, type: u16, value: 1500, max: 3000, access: rw,
         trigger: {change: 0}}
      - {name: speed, address: 0x7200, type: u16, value: 1500, rate: ramp, trigger: {change: 0},
         follow: set_point * enabled * running}
      - {name: ripple, address: 0x7204, type: i8, wave: {shape: noise, min: -9, max: 9,
         period_ms: 1000}}
      - {address: 0x7202, type: u16, value: 375, trigger: {change: 3},
         follow: (speed * speed / 6000 + ripple) * (speed > 0)}
      - {address: 0x7000, type: u8, value: 1, trigger: {change: 0},
         follow: (speed > 0) * (1 + (inlet < 1))}
      - {name: inflow, address: 0x1410, type: f32, value: 30, follow: speed / 50 * inlet / 100,
         trigger: {change: 0}}
      - {name: ramp, address: 0x8100, type: u16, value: 500, min: 50, max: 3000, access: rw,
         live: true}
      - {address: 0x8110, type: "string[12]", value: P-101, access: rw}
