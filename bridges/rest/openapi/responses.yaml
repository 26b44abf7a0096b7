Refused:
  description: |
    Nothing was written.

    | Status | `code` | Cause |
    |---|---|---|
    | 400 | `bad_request` | a field, the JSON or the URL |
    | 401 | `unauthorized` | no token, or an unknown one |
    | 403 | `forbidden` | the token, the bus's `access` or `writable`, or the Host or Origin |
    | 404 | `not_found` | no such bus, device or tag, or nothing seen yet |
    | 413 | `too_large` | the body or the data |
    | 415 | `unsupported_media_type` | the body is not marked as JSON |
  content:
    application/problem+json:
      schema: {$ref: "#/components/schemas/Problem"}
      example:
        title: Not Found
        status: 404
        code: not_found
        detail: there is no bus "line9"; /api/v1/buses lists them
DeviceError:
  description: A device refused.
  content:
    application/problem+json:
      schema: {$ref: "#/components/schemas/Problem"}
      example:
        title: Bad Gateway
        status: 502
        code: device_error
        detail: "0x35 refused the read at 0x7500 with error 0x06"
        error: "0x06"
Unavailable:
  description: The link is down (`bus_down`), or a limit is reached (`busy`).
  content:
    application/problem+json:
      schema: {$ref: "#/components/schemas/Problem"}
      example:
        title: Service Unavailable
        status: 503
        code: busy
        detail: all 256 connections are in use; try again, or raise http.max_connections
Timeout:
  description: No answer came. A write may or may not have taken effect.
  content:
    application/problem+json:
      schema: {$ref: "#/components/schemas/Problem"}
      example:
        title: Gateway Timeout
        status: 504
        code: timeout
        detail: "0x35 did not answer the read of 0x7500 within 250 ms"
