TopicMessage:
  type: object
  required: [topic, payload]
  properties:
    topic: {type: string, description: Without the prefix and id.}
    payload:
      anyOf:
        - $ref: "#/components/schemas/Event"
        - $ref: "#/components/schemas/TagReading"
        - $ref: "#/components/schemas/Layer"
        - $ref: "#/components/schemas/Device"
        - $ref: "#/components/schemas/Heartbeat"
        - $ref: "#/components/schemas/Bus"
        - $ref: "#/components/schemas/Status"
        - {type: "null", description: The topic is gone.}
  examples:
    - topic: line1/tag/tank_level
      payload: {boot: 1797824000000, ts: 1797824381164, value: 100, unit: "%", quality: good}
MessageMembers:
  type: object
  properties:
    device: {$ref: "#/components/schemas/Code"}
    address: {$ref: "#/components/schemas/Address"}
    function: {$ref: "#/components/schemas/Code"}
    urgent: {type: boolean}
    data: {$ref: "#/components/schemas/Bytes"}
    failed_function:
      $ref: "#/components/schemas/Code"
      description: "Of an error frame, as are the next three."
    error: {$ref: "#/components/schemas/Code"}
    meaning: {type: string}
    from: {type: [string, "null"], enum: [device, host, null]}
Event:
  allOf:
    - $ref: "#/components/schemas/MessageMembers"
    - type: object
      required: [ts, boot]
      properties:
        ts: {$ref: "#/components/schemas/Time"}
        boot: {$ref: "#/components/schemas/Boot"}
        seq: {$ref: "#/components/schemas/Count", description: Counts a bus's events from 1.}
        error_seq: {$ref: "#/components/schemas/Count", description: Counts a bus's errors from 1.}
        reply: {type: boolean, description: It answered a read of the gateway's.}
        values: {$ref: "#/components/schemas/Values"}
Frame:
  allOf:
    - $ref: "#/components/schemas/MessageMembers"
    - type: object
      required: [ts, ts_us, origin, frame, kind]
      properties:
        ts: {$ref: "#/components/schemas/Time"}
        ts_us: {type: integer, description: The same in microseconds.}
        origin:
          type: string
          enum: [wire, this_host, gateway]
          description: "`this_host` is another program on the gateway's machine."
        frame: {type: string, description: As can-utils writes it.}
        kind:
          type: string
          enum: [message, heartbeat, sync, unknown_function, standard_id, remote, bus_error,
                 bad_length, past_end, forbidden_id]
        name: {type: string, description: Of the function.}
        ticks:
          $ref: "#/components/schemas/Count"
          description: "Of a heartbeat, as are the next four."
        time: {type: string}
        period_ms: {$ref: "#/components/schemas/Count"}
        rx_errors: {$ref: "#/components/schemas/Count"}
        tx_errors: {$ref: "#/components/schemas/Count"}
  examples:
    - {ts: 1797824381164, ts_us: 1797824381164210, origin: wire, frame: "10035CF1#11223344",
       kind: message, device: "0x35", address: "0x7100", function: "0x19", urgent: false,
       data: "11223344"}
Lost:
  type: object
  required: [lost]
  properties:
    lost:
      $ref: "#/components/schemas/Count"
      description: How many messages are missing at this place.
  examples: [{lost: 120}]
