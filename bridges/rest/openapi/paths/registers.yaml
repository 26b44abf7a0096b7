/api/v1/buses/{bus}/devices/{device}/registers/{address}:
  parameters:
    - $ref: "#/components/parameters/bus"
    - $ref: "#/components/parameters/target"
    - $ref: "#/components/parameters/address"
  get:
    operationId: readRegisters
    tags: [Registers]
    summary: Read from a device, a group or all
    parameters:
      - $ref: "#/components/parameters/length"
      - $ref: "#/components/parameters/type"
      - $ref: "#/components/parameters/byte_order"
      - $ref: "#/components/parameters/urgent"
    responses:
      "200":
        description: What was read.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ReadReply"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
  put:
    operationId: writeRegisters
    tags: [Registers]
    summary: Write to a device, a group or all
    description: >-
      A confirmed write to a group or to all is 200 only if someone confirmed, and nobody refused
      or is missing.
    requestBody:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Write"}
          example: {type: u16, value: 1200}
    responses:
      "200":
        description: Confirmed, with what was stored.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/WriteReply"}
      "202":
        description: Sent without asking for confirmation.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/SentReply"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
/api/v1/buses/{bus}/devices/{device}/call:
  parameters:
    - $ref: "#/components/parameters/bus"
    - $ref: "#/components/parameters/device"
  post:
    operationId: call
    tags: [Registers]
    summary: Write arguments, and wait for the upload of the result
    requestBody:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Call"}
          example: {address: "0x7500", data: "0102", result_address: "0x7100", result_type: u16}
    responses:
      "200":
        description: The result.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Reading"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
/api/v1/buses/{bus}/devices/{device}/answers/{address}:
  description: What a gateway in the host role answers when this device asks for these registers.
  parameters:
    - $ref: "#/components/parameters/bus"
    - $ref: "#/components/parameters/device"
    - $ref: "#/components/parameters/address"
  get:
    operationId: getAnswer
    tags: [Registers]
    summary: Read what the host answers
    parameters:
      - $ref: "#/components/parameters/length"
      - $ref: "#/components/parameters/type"
      - $ref: "#/components/parameters/byte_order"
    responses:
      "200":
        description: The bytes that are set.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Data"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
  put:
    operationId: setAnswer
    tags: [Registers]
    summary: Set what the host answers
    requestBody:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Content"}
          example: {data: "0102"}
    responses:
      "200":
        description: The bytes that are now set.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Data"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
  delete:
    operationId: clearAnswer
    tags: [Registers]
    summary: Have the host refuse these registers again
    parameters:
      - $ref: "#/components/parameters/length"
      - $ref: "#/components/parameters/type"
    responses:
      "200":
        description: They are no longer set.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Cleared"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
