BusList:
  type: object
  required: [buses]
  properties:
    buses: {type: array, items: {$ref: "#/components/schemas/Bus"}}
Bus:
  type: object
  required: [boot, name, link, can_send, load, simulated, access, health, counters]
  properties:
    boot: {$ref: "#/components/schemas/Boot"}
    name: {$ref: "#/components/schemas/Name"}
    link: {type: string, enum: [up, down]}
    can_send: {type: boolean}
    fault: {type: [string, "null"], description: "Such as `missing` or `bus_off`."}
    controller: {type: [string, "null"], description: "Such as `error_active`."}
    rx_errors: {$ref: "#/components/schemas/ErrorCount"}
    tx_errors: {$ref: "#/components/schemas/ErrorCount"}
    bitrate: {type: [integer, "null"]}
    data_bitrate: {type: [integer, "null"]}
    mismatch: {type: boolean, description: The link was up already with other settings.}
    load: {type: [number, "null"], minimum: 0, maximum: 1, description: Null without a bit rate.}
    simulated: {type: boolean}
    access: {type: string, enum: [listen, read, write]}
    writable: {type: array, items: {type: string}}
    role: {type: string, enum: [observer, host]}
    address: {$ref: "#/components/schemas/CodeOrNull", description: The gateway's own.}
    groups: {$ref: "#/components/schemas/Codes", description: The addresses that are groups.}
    fd: {type: boolean}
    byte_order: {$ref: "#/components/schemas/ByteOrder"}
    root_protocol: {type: string, enum: [A000, A002]}
    tag_count: {$ref: "#/components/schemas/Count"}
    health:
      type: object
      required: [verdict, online, offline, duplicates]
      properties:
        verdict: {type: string, enum: [good, degraded, bad]}
        online: {$ref: "#/components/schemas/Count"}
        offline: {$ref: "#/components/schemas/Codes"}
        duplicates: {$ref: "#/components/schemas/Codes"}
        error_warning:
          $ref: "#/components/schemas/Codes"
          description: Nodes with an error counter from 96.
        error_passive:
          $ref: "#/components/schemas/Codes"
          description: Nodes with an error counter from 128.
    counters:
      type: object
      description: As in /metrics. Each cause of loss has one that starts with `lost_`.
      additionalProperties: {$ref: "#/components/schemas/Count"}
  examples:
    - boot: 1797824000000
      name: line1
      link: up
      can_send: true
      bitrate: 500000
      load: 0.12
      simulated: false
      access: write
      writable: ["0x2000-0x3FFF", "0x5000-0xFFFF"]
      health: {verdict: good, online: 3, offline: [], duplicates: []}
      counters: {frames_received: 5120, frames_sent: 14, lost_kernel_queue: 0}
Heartbeat:
  type: object
  required: [boot, alive]
  properties:
    boot: {$ref: "#/components/schemas/Boot"}
    alive: {type: boolean}
    ts: {$ref: "#/components/schemas/Time"}
    device: {$ref: "#/components/schemas/Code"}
    ticks: {$ref: "#/components/schemas/Count", description: The time of day in 0.1 ms.}
    time: {type: string}
    period_ms: {$ref: "#/components/schemas/Count"}
    rx_errors: {$ref: "#/components/schemas/Count"}
    tx_errors: {$ref: "#/components/schemas/Count"}
    conflict: {type: boolean, description: More than one heartbeater is active.}
    wrong_byte_order: {type: boolean, description: It is valid only in the other byte order.}
    invalid: {$ref: "#/components/schemas/Count", description: Heartbeats out of range.}
    midnights: {$ref: "#/components/schemas/Count"}
    jumps: {$ref: "#/components/schemas/Count", description: Times that the time of day jumped.}
  examples:
    - {boot: 1797824000000, alive: true, device: "0x01", ticks: 471091234, time: "13:05:09.1234",
       period_ms: 1000, rx_errors: 0, tx_errors: 0}
LayerList:
  type: object
  required: [layers]
  properties:
    layers: {type: array, items: {$ref: "#/components/schemas/Layer"}}
Layer:
  type: object
  required: [boot, ts, base, scope, kind, blocks, values]
  properties:
    boot: {$ref: "#/components/schemas/Boot"}
    ts: {$ref: "#/components/schemas/Time"}
    base: {$ref: "#/components/schemas/Address"}
    scope: {type: string, enum: [common, system, industry]}
    direction: {type: [string, "null"], enum: [in, out, in/out, null]}
    origin: {type: [string, "null"], enum: [local, derived, null]}
    kind: {type: string, enum: [digital, analog, common, spare, reserved]}
    blocks:
      type: array
      description: The runs of bytes seen so far. A byte never seen is absent.
      items:
        type: object
        required: [address, data, quality]
        properties:
          address: {$ref: "#/components/schemas/Address"}
          data: {$ref: "#/components/schemas/Bytes"}
          quality: {$ref: "#/components/schemas/Quality"}
    values: {$ref: "#/components/schemas/Values"}
    stale: {type: array, items: {type: string}, description: Which of the values are stale.}
  examples:
    - boot: 1797824000000
      ts: 1797824381164
      base: "0x1400"
      scope: system
      direction: in
      origin: local
      kind: analog
      blocks: [{address: "0x1400", data: "E803", quality: good}]
      values: {tank_level: 100}
