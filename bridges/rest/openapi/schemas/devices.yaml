StateMembers:
  type: object
  properties:
    state:
      type: [string, "null"]
      enum: [reset, configuration, running, stopped, silent, null]
    safe: {type: [boolean, "null"]}
    state_code:
      $ref: "#/components/schemas/Code"
      description: Only for a code that names no state.
DeviceList:
  type: object
  required: [devices]
  properties:
    devices: {type: array, items: {$ref: "#/components/schemas/Device"}}
Device:
  allOf:
    - $ref: "#/components/schemas/StateMembers"
    - type: object
      required: [boot, device, online, role, product]
      properties:
        boot: {$ref: "#/components/schemas/Boot"}
        device: {$ref: "#/components/schemas/Code"}
        online: {type: [boolean, "null"], description: Null while it is quiet and need not answer.}
        role: {type: string, enum: [device, heartbeater, manager, host, reserved, group, broadcast]}
        product: {type: [string, "null"], description: The 8 bytes at 0xFBF0.}
        groups: {type: [array, "null"], items: {$ref: "#/components/schemas/Code"}}
        duplicate: {type: boolean, description: Two nodes answered the last scan with this address.}
        last_seen: {$ref: "#/components/schemas/Time"}
        last_error:
          type: [object, "null"]
          required: [ts, address, data]
          properties:
            ts: {$ref: "#/components/schemas/Time"}
            address: {$ref: "#/components/schemas/Address"}
            data: {$ref: "#/components/schemas/Bytes"}
            failed_function: {$ref: "#/components/schemas/Code"}
            error: {$ref: "#/components/schemas/Code"}
            meaning: {type: string}
        clock: {type: [integer, "null"], description: The clock status in its device heartbeat.}
        rx_errors: {$ref: "#/components/schemas/ErrorCount"}
        tx_errors: {$ref: "#/components/schemas/ErrorCount"}
  examples:
    - {boot: 1797824000000, device: "0x35", online: true, state: running, safe: false, role: device,
       product: A001020304050635, last_seen: 1797824381164, last_error: null}
Forgotten:
  type: object
  required: [forgotten]
  properties:
    forgotten: {$ref: "#/components/schemas/Code"}
  examples: [{forgotten: "0x35"}]
Scan:
  type: object
  required: [devices, duplicates, missing]
  properties:
    devices:
      type: array
      items:
        allOf:
          - $ref: "#/components/schemas/StateMembers"
          - type: object
            required: [device, product]
            properties:
              device: {$ref: "#/components/schemas/Code"}
              product: {type: [string, "null"]}
    duplicates: {$ref: "#/components/schemas/Codes"}
    missing: {$ref: "#/components/schemas/Codes", description: Known devices that did not answer.}
  examples:
    - devices: [{device: "0x35", product: A001020304050635, state: running, safe: false}]
      duplicates: []
      missing: []
StateChange:
  type: object
  required: [state]
  properties:
    state: {type: string, enum: [configuration, running, stopped, silent]}
    safe: {type: boolean, description: "Absent: it is read and kept. Required for a group or all."}
    urgent: {type: boolean, default: false, description: Not for the state after a reset.}
StateReply:
  anyOf:
    - allOf:
        - $ref: "#/components/schemas/StateMembers"
        - $ref: "#/components/schemas/RegisterMembers"
    - $ref: "#/components/schemas/Gathering"
  examples: [{confirmed: true, data: "33", state: running, safe: false, clamped: false}]
GroupsChange:
  type: object
  required: [groups]
  properties:
    groups: {type: array, maxItems: 16, items: {$ref: "#/components/schemas/HexInput"}}
GroupsReply:
  anyOf:
    - allOf:
        - $ref: "#/components/schemas/RegisterMembers"
        - type: object
          required: [groups]
          properties:
            groups: {$ref: "#/components/schemas/Codes"}
    - $ref: "#/components/schemas/Gathering"
  examples: [{data: "60000000000000000000000000000000", groups: ["0x60"], ts: 1797824381164}]
