# The root of /api/v1/openapi.json. openapi.h explains the tags.
openapi: "3.1.0"
info:
  title: ttgate
  version: !version ""
  summary: TTCANopen CAN buses over HTTP.
  description: |
    Replies write addresses as `0x35` and `0x7100`, and bytes as upper-case hex. Requests may use
    any letter case, `7100h`, and spaces between bytes. An address that could be hex or decimal,
    such as `7100`, is refused.

    After a 4xx or a 503 nothing was written, unless the problem has `written` or `sent`.
    **After a 504 the outcome is unknown.** The gateway never repeats a write.

    Later versions may add members to any reply.
servers:
  - {url: /, description: The gateway that serves this document.}
security:
  - token: []
  - {}
tags:
  - {name: Gateway, description: "Status, health and reloading."}
  - {name: Buses, description: Links and their counters.}
  - {name: System space, description: "0x0000-0x6FFF, which the gateway mirrors."}
  - {name: Devices, description: "The roster, states and groups."}
  - {name: Registers, description: "Each device's own space, from 0x7000."}
  - {name: Tags, description: Named and scaled values.}
  - {name: Streams, description: Replies that go on.}
paths: !merge openapi/paths/
components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: One of `http.tokens`. Needed once any is configured.
  parameters: !merge openapi/parameters.yaml
  responses: !merge openapi/responses.yaml
  schemas: !merge openapi/schemas/
