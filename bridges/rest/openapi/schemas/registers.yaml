Content:
  type: object
  description: Give `data`, or `type` and `value`.
  properties:
    data: {type: string, description: "1 to 4096 bytes, as in `11AB` or `11 ab`."}
    type: {$ref: "#/components/schemas/Type"}
    value: {$ref: "#/components/schemas/Value"}
    byte_order: {$ref: "#/components/schemas/ByteOrder"}
Write:
  allOf:
    - $ref: "#/components/schemas/Content"
    - type: object
      properties:
        confirm: {type: boolean, description: "The default is true, but not in system space."}
        urgent: {type: boolean, default: false, description: Sends at priority 0.}
Call:
  allOf:
    - $ref: "#/components/schemas/Content"
    - type: object
      required: [address, result_address]
      properties:
        address: {$ref: "#/components/schemas/HexInput", description: Where the arguments go.}
        result_address:
          $ref: "#/components/schemas/HexInput"
          description: The base of the upload to wait for.
        result_length: {type: integer, minimum: 1, maximum: 64}
        result_type: {$ref: "#/components/schemas/Type"}
        timeout_ms:
          type: integer
          minimum: 1
          maximum: 60000
          description: The default is the bus's.
        urgent: {type: boolean, default: false}
Data:
  type: object
  required: [data]
  properties:
    data: {$ref: "#/components/schemas/Bytes"}
    value: {$ref: "#/components/schemas/Value", description: If the request had a type.}
  examples: [{data: "B004", value: 1200}]
Reading:
  allOf:
    - $ref: "#/components/schemas/Data"
    - type: object
      required: [ts]
      properties:
        ts: {$ref: "#/components/schemas/Time"}
  examples: [{data: "B004", value: 1200, ts: 1797824381164}]
MirrorReading:
  allOf:
    - $ref: "#/components/schemas/Data"
    - type: object
      required: [ts, quality]
      properties:
        ts: {$ref: "#/components/schemas/Time", description: Of the oldest byte.}
        quality: {$ref: "#/components/schemas/Quality"}
  examples: [{data: "E803", ts: 1797824381164, quality: good}]
Confirmed:
  allOf:
    - $ref: "#/components/schemas/Data"
    - type: object
      required: [confirmed, clamped]
      properties:
        confirmed: {type: boolean, const: true}
        clamped: {type: boolean, description: What was stored is not what was sent.}
  examples: [{confirmed: true, data: "B004", value: 1200, clamped: false}]
Sent:
  allOf:
    - $ref: "#/components/schemas/Data"
    - type: object
      required: [confirmed]
      properties:
        confirmed: {type: boolean, const: false}
  examples: [{confirmed: false, data: "E803"}]
RegisterMembers:
  type: object
  required: [data]
  properties:
    data: {$ref: "#/components/schemas/Bytes"}
    ts: {$ref: "#/components/schemas/Time", description: Of a read.}
    confirmed: {type: boolean, description: Of a write.}
    clamped: {type: boolean, description: What was stored is not what was sent.}
Gathering:
  type: object
  description: The reply for a group, or for 0x00.
  required: [replies, missing]
  properties:
    replies: {type: array, items: {$ref: "#/components/schemas/MemberReply"}}
    missing: {$ref: "#/components/schemas/Codes", description: Known members that did not answer.}
    confirmed: {type: boolean, description: Of a write.}
  examples:
    - replies: [{device: "0x41", data: "B004"}, {device: "0x42", error: "0x06"}]
      missing: ["0x43"]
MemberReply:
  description: Has `data` and what it means, or `error`.
  allOf:
    - $ref: "#/components/schemas/StateMembers"
    - type: object
      required: [device]
      properties:
        device: {$ref: "#/components/schemas/Code"}
        data: {$ref: "#/components/schemas/Bytes"}
        value: {$ref: "#/components/schemas/Value"}
        groups: {$ref: "#/components/schemas/Codes"}
        clamped: {type: boolean}
        error: {$ref: "#/components/schemas/Code"}
        meaning: {type: string}
        written:
          $ref: "#/components/schemas/Count"
          description: Bytes confirmed before the error.
ReadReply:
  anyOf:
    - $ref: "#/components/schemas/Reading"
    - $ref: "#/components/schemas/Gathering"
WriteReply:
  anyOf:
    - $ref: "#/components/schemas/Confirmed"
    - $ref: "#/components/schemas/Gathering"
SentReply:
  anyOf:
    - $ref: "#/components/schemas/Sent"
    - $ref: "#/components/schemas/Gathering"
Cleared:
  type: object
  required: [cleared]
  properties:
    cleared: {type: boolean}
  examples: [{cleared: true}]
