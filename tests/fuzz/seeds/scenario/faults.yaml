fd: true
byte_order: big
devices:
  - address: 0x40-0x41
    heartbeat: {address: 0xF100, period_ms: 20}
    registers: [{address: 0x7100, type: u16}]
    faults: {slow_ms: 4, duplicate: true, silent: {after_ms: 30, for_ms: 5, every_ms: 50},
             surge: {address: 0x7100, frames: 9, rate: 100}, error: {data: 01, every_ms: 10}}
