/api/v1/buses/{bus}/scan:
  parameters:
    - $ref: "#/components/parameters/bus"
  post:
    operationId: scan
    tags: [Devices]
    summary: Ask every device for its product and state
    description: It only reads, so a read token may do it.
    responses:
      "200":
        description: Who answered.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Scan"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
/api/v1/buses/{bus}/devices:
  parameters:
    - $ref: "#/components/parameters/bus"
  get:
    operationId: listDevices
    tags: [Devices]
    summary: The roster
    responses:
      "200":
        description: Every device that has been heard.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/DeviceList"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}/devices/{device}:
  parameters:
    - $ref: "#/components/parameters/bus"
    - $ref: "#/components/parameters/device"
  get:
    operationId: getDevice
    tags: [Devices]
    summary: One device of the roster
    responses:
      "200":
        description: As the device's topic.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Device"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
  delete:
    operationId: forgetDevice
    tags: [Devices]
    summary: Take a device off the roster
    description: Nothing is sent. The device is back with its next frame.
    responses:
      "200":
        description: It is off the roster.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Forgotten"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}/devices/{device}/state:
  parameters:
    - $ref: "#/components/parameters/bus"
    - $ref: "#/components/parameters/target"
  get:
    operationId: getState
    tags: [Devices]
    summary: Read the state
    responses:
      "200":
        description: From register 0xF008.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/StateReply"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
  put:
    operationId: setState
    tags: [Devices]
    summary: Change the state
    description: This is the only way to write 0xF008, whatever `writable` says.
    requestBody:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/StateChange"}
          example: {state: running, safe: false}
    responses:
      "200":
        description: The state that was confirmed.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/StateReply"}
      "202":
        description: The new state is `silent`, in which a device need not confirm.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/StateReply"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
/api/v1/buses/{bus}/devices/{device}/state_after_reset:
  parameters:
    - $ref: "#/components/parameters/bus"
    - $ref: "#/components/parameters/target"
  get:
    operationId: getStateAfterReset
    tags: [Devices]
    summary: Read the state to enter after a reset
    responses:
      "200":
        description: From register 0xF009.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/StateReply"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
  put:
    operationId: setStateAfterReset
    tags: [Devices]
    summary: Set the state to enter after a reset
    requestBody:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/StateChange"}
          example: {state: stopped, safe: true}
    responses:
      "200":
        description: The state that was confirmed.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/StateReply"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
/api/v1/buses/{bus}/devices/{device}/groups:
  parameters:
    - $ref: "#/components/parameters/bus"
    - $ref: "#/components/parameters/target"
  get:
    operationId: getGroups
    tags: [Devices]
    summary: Read a device's groups
    responses:
      "200":
        description: From registers 0xF020-0xF02F.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/GroupsReply"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
  put:
    operationId: setGroups
    tags: [Devices]
    summary: Replace a device's groups
    requestBody:
      required: true
      content:
        application/json:
          schema: {$ref: "#/components/schemas/GroupsChange"}
          example: {groups: ["0x60"]}
    responses:
      "200":
        description: The groups as stored.
        content:
          application/json:
            schema: {$ref: "#/components/schemas/GroupsReply"}
      "4XX": {$ref: "#/components/responses/Refused"}
      "502": {$ref: "#/components/responses/DeviceError"}
      "503": {$ref: "#/components/responses/Unavailable"}
      "504": {$ref: "#/components/responses/Timeout"}
