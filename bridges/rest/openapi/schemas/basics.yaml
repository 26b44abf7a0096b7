Name: {type: string, pattern: "^[A-Za-z0-9_-]+$"}
Code: {type: string, pattern: "^0x[0-9A-F]{2}$", description: "A device, function or error number."}
CodeOrNull: {type: [string, "null"], pattern: "^0x[0-9A-F]{2}$"}
Codes: {type: array, items: {$ref: "#/components/schemas/Code"}}
Address: {type: string, pattern: "^0x[0-9A-F]{4}$"}
HexInput: {type: string, description: "Such as `0x7100`, `7100h` or `F008`."}
Bytes: {type: string, pattern: "^([0-9A-F]{2})*$"}
Length: {type: integer, minimum: 1, maximum: 4096}
Count: {type: integer, minimum: 0}
ErrorCount: {type: [integer, "null"], minimum: 0, description: A CAN controller's; null if unknown.}
Time: {type: integer, description: "Unix time in ms, taken when the frame arrived."}
Boot: {type: integer, minimum: 0, description: An opaque number that differs on every start.}
Type:
  type: string
  description: "`bool`, `u8` to `u64`, `i8` to `i64`, `f32`, `f64`, `string[N]` or `bytes[N]`."
ByteOrder: {type: string, enum: [little, big, little_swapped, big_swapped]}
Value:
  type: [number, string, boolean, "null"]
  description: Unscaled 64-bit integers are strings. NaN and infinity are null.
Values:
  type: object
  description: Tags' values, by name.
  additionalProperties: {$ref: "#/components/schemas/Value"}
Quality:
  type: string
  enum: [good, stale, unknown]
  description: Stale once the link is down, the producer is gone or a needed read fails; unknown if never seen.
