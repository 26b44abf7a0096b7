bus:
  name: bus
  in: path
  required: true
  description: The bus's name.
  schema: {$ref: "#/components/schemas/Name"}
  example: line1
device:
  name: device
  in: path
  required: true
  description: A device's address.
  schema: {$ref: "#/components/schemas/HexInput"}
  example: "0x35"
target:
  name: device
  in: path
  required: true
  description: A device's address, a group's, or `0x00` for all.
  schema: {$ref: "#/components/schemas/HexInput"}
  example: "0x35"
address:
  name: address
  in: path
  required: true
  description: The first register, from 0x7000.
  schema: {$ref: "#/components/schemas/HexInput"}
  example: "0x7500"
length:
  name: length
  in: query
  description: How many bytes. Give this or `type`.
  schema: {$ref: "#/components/schemas/Length"}
  example: 2
type:
  name: type
  in: query
  description: Takes one value of this type.
  schema: {$ref: "#/components/schemas/Type"}
byte_order:
  name: byte_order
  in: query
  description: Of `type`. The default is the bus's.
  schema: {$ref: "#/components/schemas/ByteOrder"}
urgent:
  name: urgent
  in: query
  description: Sends at priority 0, ahead of the gateway's queue.
  schema: {type: boolean, default: false}
