/api/v1/status:
  get:
    operationId: getStatus
    tags: [Gateway]
    summary: The gateway's status
    responses:
      "200":
        description: As the `status` topic.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Status"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/access:
  get:
    operationId: getAccess
    tags: [Gateway]
    summary: What this client may do
    responses:
      "200":
        description: The token's rights. Each bus has its own `access` as well.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Access"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/reload:
  post:
    operationId: reload
    tags: [Gateway]
    summary: Reload the configuration and the tag files
    description: As SIGHUP. After a 400 the old configuration stays in force, and `errors` says why.
    responses:
      "200":
        description: The new configuration is in force.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Reloaded"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/openapi.json:
  get:
    operationId: getOpenApi
    tags: [Gateway]
    summary: This document
    responses:
      "200":
        description: OpenAPI 3.1.
        content:
          application/json:
            schema: {type: object}
            example: {openapi: "3.1.0"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/healthz:
  get:
    operationId: getHealth
    tags: [Gateway]
    summary: Whether the process is alive
    security: []
    responses:
      "200":
        description: It is.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Health"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/readyz:
  get:
    operationId: getReadiness
    tags: [Gateway]
    summary: Whether every link and broker is up
    description: A 503 names what is not.
    security: []
    responses:
      "200":
        description: They are.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Readiness"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/metrics:
  get:
    operationId: getMetrics
    tags: [Gateway]
    summary: Metrics for Prometheus
    responses:
      "200":
        description: The text format, version 0.0.4.
        content:
          text/plain:
            schema: {type: string}
            example: |
              # TYPE ttgate_ready gauge
              ttgate_ready 1
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/:
  get:
    operationId: getConsole
    tags: [Gateway]
    summary: The console
    security: []
    responses:
      "200":
        description: Its page.
        content:
          text/html:
            schema: {type: string}
            example: <!doctype html>
      "304": {description: The client's copy is current.}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/console/{file}:
  get:
    operationId: getConsoleFile
    tags: [Gateway]
    summary: A static file of the console
    security: []
    parameters:
      - name: file
        in: path
        required: true
        description: Its path, which may have slashes.
        schema: {type: string}
        example: index.html
    responses:
      "200":
        description: The file.
        content:
          "*/*":
            schema: {type: string}
            example: <!doctype html>
      "304": {description: The client's copy is current.}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
