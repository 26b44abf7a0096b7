/api/v1/buses/{bus}/tags:
  parameters:
    - $ref: "#/components/parameters/bus"
  get:
    operationId: listTags
    tags: [Tags]
    summary: The tags and their values
    description: If a reload changes the tags while the list is being sent, the connection is cut.
    parameters:
      - name: search
        in: query
        description: Keeps the tags with this text in their name or description, in any ASCII case.
        schema: {type: string}
      - name: offset
        in: query
        description: How many matches to skip.
        schema: {type: integer, minimum: 0, default: 0}
      - name: limit
        in: query
        description: How many to give at most. The default is all.
        schema: {type: integer, minimum: 0}
    responses:
      "200":
        description: In the order of the tag file.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/TagList"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}/tags/{tag}:
  parameters:
    - $ref: "#/components/parameters/bus"
    - name: tag
      in: path
      required: true
      description: The tag's name, percent-encoded.
      schema: {type: string}
      example: setpoint
  get:
    operationId: getTag
    tags: [Tags]
    summary: One tag
    responses:
      "200":
        description: Its definition, and the members of its topic.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Tag"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
  put:
    operationId: writeTag
    tags: [Tags]
    summary: Write a tag
    requestBody:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/TagChange"}
          example: {value: 1200}
    responses:
      "200":
        description: The device confirmed it.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Confirmed"}
      "202":
        description: It was produced in system space, where nothing confirms it.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Sent"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
