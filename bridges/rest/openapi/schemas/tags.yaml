TagReading:
  type: object
  required: [ts, value, unit, quality]
  properties:
    boot: {$ref: "#/components/schemas/Boot", description: Not in a list.}
    ts: {type: [integer, "null"], description: Unix time in ms; null if never seen.}
    value: {$ref: "#/components/schemas/Value"}
    label: {type: string}
    unit: {type: [string, "null"]}
    quality: {$ref: "#/components/schemas/Quality"}
Tag:
  allOf:
    - $ref: "#/components/schemas/TagReading"
    - type: object
      description: A column that the tag file leaves at its default is absent.
      required: [name, device, address, type, access]
      properties:
        name: {type: string}
        device: {$ref: "#/components/schemas/CodeOrNull", description: Null in system space.}
        address: {$ref: "#/components/schemas/Address"}
        bit: {type: integer, minimum: 0, maximum: 7}
        type: {$ref: "#/components/schemas/Type"}
        byte_order: {$ref: "#/components/schemas/ByteOrder"}
        access: {type: string, enum: [r, rw]}
        scale: {type: number}
        offset: {type: number}
        min: {type: number}
        max: {type: number}
        deadband: {type: number}
        poll_ms: {$ref: "#/components/schemas/Count"}
        description: {type: string}
        labels: {type: object, additionalProperties: {type: string}, description: By raw value.}
  examples:
    - {name: tank_level, device: null, address: "0x1400", type: u16, access: r, scale: 0.1,
       ts: 1797824381164, value: 100, unit: "%", quality: good}
TagList:
  type: object
  required: [tags, total]
  properties:
    tags: {type: array, items: {$ref: "#/components/schemas/Tag"}}
    total:
      $ref: "#/components/schemas/Count"
      description: "All matches, whatever the offset and limit."
TagChange:
  type: object
  required: [value]
  properties:
    value:
      $ref: "#/components/schemas/Value"
      description: "In scaled units, or one of the tag's labels."
