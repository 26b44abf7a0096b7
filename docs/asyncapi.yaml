asyncapi: 3.0.0
info:
  title: ttgate's MQTT topics
  version: 0.1.0
  description: |
    TTCANopen buses on MQTT 3.1.1 and 5. State topics are retained and coalesced; an empty payload
    clears one. A state payload is current only while `status` is online with the same `boot`.
    Event topics are not retained and never coalesced. Payloads may gain members.
defaultContentType: application/json

servers:
  broker:
    host: '{host}'
    protocol: mqtt
    description: The broker of `mqtt.url`.
    variables:
      host: {default: '127.0.0.1:1883'}

channels:
  status:
    address: '{prefix}/{id}/status'
    parameters: &gateway
      prefix: {$ref: '#/components/parameters/prefix'}
      id: {$ref: '#/components/parameters/id'}
    messages:
      online: {$ref: '#/components/messages/online'}
      offline: {$ref: '#/components/messages/offline'}
  loss:
    address: '{prefix}/{id}/loss'
    parameters: *gateway
    messages:
      loss: {$ref: '#/components/messages/loss'}
  busStatus:
    address: '{prefix}/{id}/{bus}/status'
    parameters: &bus
      prefix: {$ref: '#/components/parameters/prefix'}
      id: {$ref: '#/components/parameters/id'}
      bus: {$ref: '#/components/parameters/bus'}
    messages:
      busStatus: {$ref: '#/components/messages/busStatus'}
  layer:
    address: '{prefix}/{id}/{bus}/system/{segment}/{layer}'
    parameters:
      prefix: {$ref: '#/components/parameters/prefix'}
      id: {$ref: '#/components/parameters/id'}
      bus: {$ref: '#/components/parameters/bus'}
      segment:
        enum: ['0x0000', '0x1000', '0x2000', '0x3000', '0x4000', '0x5000', '0x6000']
      layer: {description: From 1 to 16., examples: ['5']}
    messages:
      layer: {$ref: '#/components/messages/layer'}
  heartbeat:
    address: '{prefix}/{id}/{bus}/heartbeat'
    parameters: *bus
    messages:
      heartbeat: {$ref: '#/components/messages/heartbeat'}
  device:
    address: '{prefix}/{id}/{bus}/device/{device}'
    parameters: &device
      prefix: {$ref: '#/components/parameters/prefix'}
      id: {$ref: '#/components/parameters/id'}
      bus: {$ref: '#/components/parameters/bus'}
      device: {$ref: '#/components/parameters/device'}
    messages:
      device: {$ref: '#/components/messages/device'}
  tag:
    address: '{prefix}/{id}/{bus}/tag/{name}'
    parameters: &tag
      prefix: {$ref: '#/components/parameters/prefix'}
      id: {$ref: '#/components/parameters/id'}
      bus: {$ref: '#/components/parameters/bus'}
      name: {description: As in the tag file., examples: [tank_level]}
    messages:
      tag: {$ref: '#/components/messages/tag'}
  event:
    address: '{prefix}/{id}/{bus}/event/{device}/{address}'
    parameters:
      prefix: {$ref: '#/components/parameters/prefix'}
      id: {$ref: '#/components/parameters/id'}
      bus: {$ref: '#/components/parameters/bus'}
      device: {$ref: '#/components/parameters/device'}
      address: {description: The frame's base address., examples: ['0x7100']}
    messages:
      event: {$ref: '#/components/messages/event'}
  events:
    address: '{prefix}/{id}/{bus}/events'
    parameters: *bus
    messages:
      events: {$ref: '#/components/messages/events'}
  error:
    address: '{prefix}/{id}/{bus}/error/{device}'
    parameters: *device
    messages:
      error: {$ref: '#/components/messages/error'}
  setTag:
    address: '{prefix}/{id}/{bus}/tag/{name}/set'
    parameters: *tag
    messages:
      setTag: {$ref: '#/components/messages/setTag'}
  command:
    address: '{prefix}/{id}/{bus}/command'
    parameters: *bus
    messages:
      command: {$ref: '#/components/messages/command'}
  result:
    address: '{prefix}/{id}/{bus}/result'
    parameters: *bus
    messages:
      result: {$ref: '#/components/messages/result'}

operations:
  publishStatus:
    action: send
    channel: {$ref: '#/channels/status'}
    bindings: &retained
      mqtt: {retain: true}
  publishBusStatus: {action: send, channel: {$ref: '#/channels/busStatus'}, bindings: *retained}
  publishLayer: {action: send, channel: {$ref: '#/channels/layer'}, bindings: *retained}
  publishHeartbeat: {action: send, channel: {$ref: '#/channels/heartbeat'}, bindings: *retained}
  publishDevice: {action: send, channel: {$ref: '#/channels/device'}, bindings: *retained}
  publishTag: {action: send, channel: {$ref: '#/channels/tag'}, bindings: *retained}
  publishEvent: {action: send, channel: {$ref: '#/channels/event'}}
  publishEvents: {action: send, channel: {$ref: '#/channels/events'}}
  publishError: {action: send, channel: {$ref: '#/channels/error'}}
  publishLoss: {action: send, channel: {$ref: '#/channels/loss'}}
  publishResult: {action: send, channel: {$ref: '#/channels/result'}}
  takeSetTag:
    action: receive
    description: Only with `mqtt.commands`. A retained message is refused.
    channel: {$ref: '#/channels/setTag'}
    reply: {channel: {$ref: '#/channels/result'}}
  takeCommand:
    action: receive
    description: Only with `mqtt.commands`. A retained message is refused.
    channel: {$ref: '#/channels/command'}
    reply: {channel: {$ref: '#/channels/result'}}

components:
  parameters:
    prefix: {description: The setting `mqtt.prefix`., default: ttcanopen}
    id: {description: The gateway's `id`., examples: [plant1]}
    bus: {description: The bus's name., examples: [line1]}
    device: {description: A device address., examples: ['0x35']}

  messages:
    online:
      summary: The gateway runs. Each bridge adds an object of figures under its name.
      payload:
        type: object
        required: [online, boot, id, version, mqtt]
        additionalProperties: {type: object}
        properties:
          online: {const: true}
          boot: {$ref: '#/components/schemas/boot'}
          id: {type: string}
          version: {type: string}
          reloads: {type: integer}
          sparkplug: {type: object, description: The figures of the Sparkplug bridge if it is on.}
          mqtt:
            type: object
            description: >-
              Further figures are integers and booleans. At all times, events_received +
              events_recovered = events_published + events_queued + the five dropped_ counters.
            required: [connected, events_received, events_recovered, events_published,
                       events_queued, dropped_queue_full, dropped_spool_full, dropped_disk_full,
                       dropped_spool_damaged, dropped_refused]
            additionalProperties: {type: [integer, boolean]}
            properties:
              connected: {type: boolean}
              events_received: {type: integer}
              events_recovered: {type: integer}
              events_published: {type: integer}
              events_queued: {type: integer}
              dropped_queue_full: {type: integer}
              dropped_spool_full: {type: integer}
              dropped_disk_full: {type: integer}
              dropped_spool_damaged: {type: integer}
              dropped_refused: {type: integer}
              url: {type: string}
              protocol: {enum: ['5', '3.1.1', null]}
              problem: {type: [string, 'null']}
    offline:
      summary: The will, also sent at a clean stop. No state topic is current any more.
      payload:
        type: object
        required: [online]
        properties:
          online: {const: false}
      examples:
        - payload: {online: false}
    loss:
      summary: Events were dropped. After a damaged spool, the bus and the range are unknown.
      payload:
        type: object
        required: [ts, cause, count]
        properties:
          ts: {$ref: '#/components/schemas/ts'}
          cause: {enum: [queue_full, spool_full, disk_full, spool_damaged, refused]}
          count: {type: [integer, 'null'], minimum: 1}
          bus: {type: string}
          kind: {enum: [event, error], description: Whether the range is of seq or of error_seq.}
          boot: {$ref: '#/components/schemas/boot'}
          first_seq: {$ref: '#/components/schemas/seq'}
          last_seq: {$ref: '#/components/schemas/seq'}
      examples:
        - payload: {ts: 1797824381164, cause: spool_full, count: 4200, bus: line1, kind: event,
                    boot: 1797824000000, first_seq: 18, last_seq: 4217}
    busStatus:
      summary: A bus's link, rules, health and counters.
      payload:
        type: object
        required: [boot, name, link, load, simulated, access, counters]
        properties:
          boot: {$ref: '#/components/schemas/boot'}
          name: {type: string}
          link: {enum: [up, down]}
          can_send: {type: boolean}
          fault: {type: [string, 'null']}
          controller: {type: [string, 'null']}
          rx_errors: {$ref: '#/components/schemas/figure'}
          tx_errors: {$ref: '#/components/schemas/figure'}
          bitrate: {$ref: '#/components/schemas/figure'}
          data_bitrate: {$ref: '#/components/schemas/figure'}
          mismatch: {type: boolean, description: The link runs at another rate than configured.}
          load: {type: [number, 'null'], minimum: 0, description: Null without a bit rate.}
          simulated: {type: boolean}
          access: {enum: [listen, read, write]}
          writable: {type: array, items: {type: string}}
          role: {enum: [observer, host]}
          address: {$ref: '#/components/schemas/hexOrNull'}
          groups: {$ref: '#/components/schemas/devices'}
          fd: {type: boolean}
          byte_order: {type: string}
          root_protocol: {enum: [A002, A000]}
          tag_count: {type: integer}
          health:
            type: object
            properties:
              verdict: {type: string}
              online: {type: integer}
              offline: {$ref: '#/components/schemas/devices'}
              duplicates: {$ref: '#/components/schemas/devices'}
              error_warning: {$ref: '#/components/schemas/devices'}
              error_passive: {$ref: '#/components/schemas/devices'}
          counters: {type: object, additionalProperties: {type: [number, 'null']}}
    layer:
      summary: The bytes seen in 256 addresses of the system information space.
      payload:
        type: object
        required: [boot, ts, base, blocks, values]
        properties:
          boot: {$ref: '#/components/schemas/boot'}
          ts: {$ref: '#/components/schemas/ts'}
          base: {$ref: '#/components/schemas/address'}
          scope: {type: string}
          direction: {type: [string, 'null']}
          origin: {type: [string, 'null']}
          kind: {type: [string, 'null']}
          blocks:
            type: array
            description: The longest runs of seen bytes, in address order.
            items:
              type: object
              required: [address, data, quality]
              properties:
                address: {$ref: '#/components/schemas/address'}
                data: {$ref: '#/components/schemas/data'}
                quality: {enum: [good, stale]}
          values: {$ref: '#/components/schemas/values'}
          stale: {type: array, items: {type: string}, description: Which of the values are stale.}
      examples:
        - payload: {boot: 1797824000000, ts: 1797824381164, base: '0x1400', scope: system,
                    direction: in, origin: local, kind: analog, values: {tank_level: 100},
                    blocks: [{address: '0x1400', data: E8030000, quality: good}]}
    heartbeat:
      summary: The system heartbeat.
      payload:
        type: object
        required: [boot, alive]
        properties:
          boot: {$ref: '#/components/schemas/boot'}
          alive: {type: boolean}
          ts: {$ref: '#/components/schemas/ts'}
          device: {$ref: '#/components/schemas/code'}
          ticks: {type: integer, description: Time of day in 0.1 ms.}
          time: {type: string, examples: ['13:05:09.1234']}
          period_ms: {type: integer}
          rx_errors: {type: integer}
          tx_errors: {type: integer}
          conflict: {type: boolean, description: Two heartbeaters are active.}
          wrong_byte_order: {type: boolean}
          invalid: {type: integer}
          midnights: {type: integer}
          jumps: {type: integer}
    device:
      summary: A device on the roster. What is not known is null.
      payload:
        type: object
        required: [boot, device, online, state, safe, role, product]
        properties:
          boot: {$ref: '#/components/schemas/boot'}
          device: {$ref: '#/components/schemas/code'}
          online: {type: [boolean, 'null']}
          state: {enum: [reset, configuration, running, stopped, silent, null]}
          state_code: {$ref: '#/components/schemas/code'}
          safe: {type: [boolean, 'null']}
          role: {type: string}
          product: {$ref: '#/components/schemas/hexOrNull'}
          groups: {type: [array, 'null'], items: {$ref: '#/components/schemas/code'}}
          duplicate: {type: boolean}
          last_seen: {$ref: '#/components/schemas/ts'}
          last_error:
            type: [object, 'null']
            properties:
              ts: {$ref: '#/components/schemas/ts'}
              address: {$ref: '#/components/schemas/address'}
              data: {$ref: '#/components/schemas/data'}
              failed_function: {$ref: '#/components/schemas/code'}
              error: {$ref: '#/components/schemas/code'}
              meaning: {type: string}
          clock: {$ref: '#/components/schemas/figure'}
          rx_errors: {$ref: '#/components/schemas/figure'}
          tx_errors: {$ref: '#/components/schemas/figure'}
    tag:
      summary: A tag's value. Until it is seen, ts and value are null.
      payload:
        type: object
        required: [boot, ts, value, unit, quality]
        properties:
          boot: {$ref: '#/components/schemas/boot'}
          ts: {type: [integer, 'null']}
          value: {$ref: '#/components/schemas/value'}
          label: {type: string}
          unit: {type: [string, 'null']}
          quality: {enum: [good, stale, unknown]}
      examples:
        - payload: {boot: 1797824000000, ts: 1797824381164, value: 73.2, unit: '%', quality: good}
    event:
      summary: One upload of a device.
      payload: {$ref: '#/components/schemas/event'}
      examples:
        - payload: {ts: 1797824381164, boot: 1797824000000, seq: 17, device: '0x35',
                    address: '0x7100', function: '0x19', urgent: false, data: '11223344'}
    events:
      summary: Uploads in order. Takes the place of single events with `mqtt.event_batch_ms`.
      payload: {type: array, minItems: 1, items: {$ref: '#/components/schemas/event'}}
    error:
      summary: An error frame, or an error report at 0xF118, which has only its data.
      payload:
        type: object
        required: [ts, boot, error_seq, device, address, function, urgent, data]
        properties:
          ts: {$ref: '#/components/schemas/ts'}
          boot: {$ref: '#/components/schemas/boot'}
          error_seq: {$ref: '#/components/schemas/seq'}
          device: {$ref: '#/components/schemas/code'}
          address: {$ref: '#/components/schemas/address'}
          function: {$ref: '#/components/schemas/code'}
          urgent: {type: boolean}
          data: {$ref: '#/components/schemas/data'}
          reply: {const: true}
          failed_function: {$ref: '#/components/schemas/code'}
          error: {$ref: '#/components/schemas/code'}
          meaning: {type: string}
          from: {enum: [device, host, null]}
    setTag:
      summary: A bare value, or an object. A label or text may also come without quotes.
      payload:
        oneOf:
          - type: [number, string, boolean]
          - type: object
            required: [value]
            properties:
              id: {$ref: '#/components/schemas/id'}
              expires: {$ref: '#/components/schemas/expires'}
              value: {type: [number, string, boolean]}
      examples:
        - payload: {id: 41, value: 1450}
    command:
      summary: A REST call as a message. The other members are the fields of that call.
      correlationId: {location: $message.payload#/id}
      payload:
        type: object
        required: [op]
        additionalProperties: true
        properties:
          id: {$ref: '#/components/schemas/id'}
          expires: {$ref: '#/components/schemas/expires'}
          op: {enum: [read, write, state, scan, groups, state_after_reset, call]}
      examples:
        - payload: {id: 42, op: read, device: '0x35', address: '0x7100', type: u16}
    result:
      summary: The one answer to a command. The other members are the body of the REST reply.
      correlationId: {location: $message.payload#/id}
      payload:
        type: object
        required: [id, topic, status]
        additionalProperties: true
        properties:
          id: {$ref: '#/components/schemas/id'}
          topic: {type: string, description: 'Where the command came, without prefix and id.'}
          status: {enum: [200, 202, 400, 403, 404, 413, 502, 503, 504]}
          repeat: {const: true, description: It was answered again and not executed again.}
          code: {type: string}
          detail: {type: string}
      examples:
        - payload: {id: 42, topic: line1/command, status: 200, data: AA05, value: 1450}

  schemas:
    ts: {type: integer, description: Unix time in ms.}
    boot: {type: integer, maximum: 9007199254740991, description: Differs on every start.}
    seq: {type: integer, minimum: 1, description: 'Counts from 1 on each bus, without gaps.'}
    code: {type: string, pattern: '^0x[0-9A-F]{2}$'}
    address: {type: string, pattern: '^0x[0-9A-F]{4}$'}
    data: {type: string, pattern: '^([0-9A-F]{2})*$'}
    hexOrNull: {type: [string, 'null'], pattern: '^(0x)?[0-9A-F]+$'}
    figure: {type: [integer, 'null']}
    devices: {type: array, items: {$ref: '#/components/schemas/code'}}
    id: {type: [string, number, 'null'], maxLength: 128}
    expires: {type: number, description: Unix time in ms after which the command is refused.}
    value:
      type: [number, string, boolean, 'null']
      description: Unscaled 64-bit integers are strings. NaN and infinity are null.
    values: {type: object, additionalProperties: {$ref: '#/components/schemas/value'}}
    event:
      type: object
      required: [ts, boot, seq, device, address, function, urgent, data]
      properties:
        ts: {$ref: '#/components/schemas/ts'}
        boot: {$ref: '#/components/schemas/boot'}
        seq: {$ref: '#/components/schemas/seq'}
        device: {$ref: '#/components/schemas/code'}
        address: {$ref: '#/components/schemas/address'}
        function: {enum: ['0x19', '0x1E', '0x06', '0x0B']}
        urgent: {type: boolean}
        data: {$ref: '#/components/schemas/data'}
        reply: {const: true, description: It answered a read of the gateway's.}
        values: {$ref: '#/components/schemas/values'}
