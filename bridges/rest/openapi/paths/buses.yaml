/api/v1/buses:
  get:
    operationId: listBuses
    tags: [Buses]
    summary: All buses
    responses:
      "200":
        description: In the order of the configuration.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/BusList"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}:
  parameters:
    - $ref: "#/components/parameters/bus"
  get:
    operationId: getBus
    tags: [Buses]
    summary: One bus
    responses:
      "200":
        description: As the `<bus>/status` topic.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Bus"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}/heartbeat:
  parameters:
    - $ref: "#/components/parameters/bus"
  get:
    operationId: getHeartbeat
    tags: [Buses]
    summary: The system heartbeat
    description: 404 until one has been heard.
    responses:
      "200":
        description: As the `<bus>/heartbeat` topic.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Heartbeat"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}/system:
  parameters:
    - $ref: "#/components/parameters/bus"
  get:
    operationId: listLayers
    tags: [System space]
    summary: The layers seen so far
    responses:
      "200":
        description: In address order.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/LayerList"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}/system/{segment}/{layer}:
  parameters:
    - $ref: "#/components/parameters/bus"
    - name: segment
      in: path
      required: true
      description: 0x0000, 0x1000, and so on to 0x6000.
      schema: {$ref: "#/components/schemas/HexInput"}
      example: "0x1000"
    - name: layer
      in: path
      required: true
      description: Layer 5 of segment 0x1000 starts at 0x1400.
      schema: {type: integer, minimum: 1, maximum: 16}
      example: 5
  get:
    operationId: getLayer
    tags: [System space]
    summary: One layer
    description: 404 until a byte of it has been seen.
    responses:
      "200":
        description: As the layer's topic.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Layer"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}/registers/{address}:
  parameters:
    - $ref: "#/components/parameters/bus"
    - name: address
      in: path
      required: true
      description: The first register, below 0x7000.
      schema: {$ref: "#/components/schemas/HexInput"}
      example: "0x2400"
  get:
    operationId: readSystem
    tags: [System space]
    summary: Read from the mirror, or from the bus
    description: 404 if the mirror has not seen every byte.
    parameters:
      - $ref: "#/components/parameters/length"
      - $ref: "#/components/parameters/type"
      - $ref: "#/components/parameters/byte_order"
      - $ref: "#/components/parameters/urgent"
      - name: fresh
        in: query
        description: Asks whoever produces these registers, instead of the mirror.
        schema: {type: boolean, default: false}
    responses:
      "200":
        description: The bytes, and how far they can be trusted.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/MirrorReading"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
  put:
    operationId: produce
    tags: [System space]
    summary: Produce a value
    description: Sent under the bus's `address`. Nothing confirms it.
    requestBody:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Write"}
          example: {data: "E803"}
    responses:
      "202":
        description: It was sent.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Sent"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
