Status:
  type: object
  required: [boot, online, id, version]
  properties:
    boot: {$ref: "#/components/schemas/Boot"}
    online: {type: boolean}
    id: {$ref: "#/components/schemas/Name"}
    version: {type: string}
    reloads: {type: integer, description: How many reloads have taken effect.}
  additionalProperties:
    type: object
    description: One for each bridge (`http`, `mqtt`, `sparkplug`), with the figures of /metrics.
  examples:
    - boot: 1797824000000
      online: true
      id: plant1
      version: "0.1.0"
      http: {requests: 12, connections: 1, streams: 0, lost_stream_messages: 0}
Access:
  type: object
  required: [access, token]
  properties:
    access: {type: string, enum: [read, write]}
    token: {type: [string, "null"], description: The token's name; null if none is needed.}
  examples: [{access: write, token: ops}]
Health:
  type: object
  required: [alive]
  properties:
    alive: {type: boolean}
  examples: [{alive: true}]
Readiness:
  type: object
  required: [ready]
  properties:
    ready: {type: boolean}
  examples: [{ready: true}]
Reloaded:
  type: object
  required: [reloaded, warnings]
  properties:
    reloaded: {type: boolean}
    warnings: {type: array, items: {type: string}}
    omitted: {$ref: "#/components/schemas/Count", description: Findings beyond those listed.}
  examples: [{reloaded: true, warnings: []}]
Problem:
  type: object
  description: RFC 9457.
  required: [title, status, code, detail]
  properties:
    title: {type: string}
    status: {type: integer}
    code:
      type: string
      enum: [bad_request, unauthorized, forbidden, not_found, method_not_allowed, too_large,
             unsupported_media_type, device_error, bus_down, busy, timeout]
    detail: {type: string, description: "The cause and the cure, for a person."}
    device: {$ref: "#/components/schemas/Code", description: Who refused.}
    error: {$ref: "#/components/schemas/Code", description: Its error number.}
    meaning: {type: string}
    written:
      $ref: "#/components/schemas/Count"
      description: Bytes confirmed before a long write failed.
    sent:
      $ref: "#/components/schemas/Count"
      description: Bytes sent before an unconfirmed write failed.
    confirmed: {type: boolean}
    replies: {type: array, items: {$ref: "#/components/schemas/MemberReply"}}
    missing: {$ref: "#/components/schemas/Codes"}
    ready: {type: boolean, description: Of /readyz.}
    reloaded: {type: boolean, description: "Of a reload, as are the next three."}
    errors: {type: array, items: {type: string}}
    warnings: {type: array, items: {type: string}}
    omitted: {$ref: "#/components/schemas/Count"}
