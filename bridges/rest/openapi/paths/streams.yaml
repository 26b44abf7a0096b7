/api/v1/stream:
  get:
    operationId: streamTopics
    tags: [Streams]
    summary: Follow the MQTT topics
    description: >-
      First the state that matches, then the comment `live`, then each change and event. A client
      that is too slow gets an event named `lost` where messages are missing; state is never lost.
      A quiet stream sends a comment every 5 s. The schema is that of one event's `data`.
    parameters:
      - name: topic
        in: query
        description: MQTT filters, without the prefix and id. The default is `#`.
        schema: {type: array, items: {type: string}}
        example: [line1/tag/#]
      - name: interval_ms
        in: query
        description: The least time between two messages of one state topic.
        schema: {type: integer, minimum: 0, maximum: 60000, default: 100}
    responses:
      "200":
        description: Server-sent events.
        content:
          text/event-stream:
            schema:
              anyOf:
                - $ref: "#/components/schemas/TopicMessage"
                - $ref: "#/components/schemas/Lost"
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
/api/v1/buses/{bus}/frames:
  parameters:
    - $ref: "#/components/parameters/bus"
  get:
    operationId: streamFrames
    tags: [Streams]
    summary: Follow every frame
    description: >-
      In both directions, and of any protocol. A client that is too slow gets an event named
      `lost`, or in a log the line `# lost N frames`. The schema is that of one event's `data`.
    parameters:
      - name: format
        in: query
        description: Decoded as server-sent events, or as a candump log.
        schema: {type: string, enum: [json, candump], default: json}
    responses:
      "200":
        description: The frames from now on.
        content:
          text/event-stream:
            schema:
              anyOf:
                - $ref: "#/components/schemas/Frame"
                - $ref: "#/components/schemas/Lost"
          text/plain:
            schema: {type: string}
            example: |
              (1797824381.164210) line1 10035CF1#11223344
      "4XX": {$ref: "#/components/responses/Refused"}
      "503": {$ref: "#/components/responses/Unavailable"}
