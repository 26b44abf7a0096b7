# promtool test rules alerts.test.yml
# Each alert is quiet just before it should fire, and then fires.
rule_files: [alerts.yml]
tests:
  - interval: 1m
    input_series:
      - series: 'up{instance="gw",job="ttgate"}'
        values: 1x4 0x5
    alert_rule_test:
      - {alertname: TtgateDown, eval_time: 5m}
      - alertname: TtgateDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: gw, job: ttgate}
            exp_annotations:
              summary: "gw does not answer. Check the process, the network and the token."

  - interval: 1m
    input_series:
      - series: 'ttgate_start_time_seconds{instance="gw"}'
        values: 1 1 2 2 3 3 4
    alert_rule_test:
      - {alertname: TtgateRestarting, eval_time: 5m}
      - alertname: TtgateRestarting
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw}
            exp_annotations:
              summary: "gw keeps restarting. Read its log."

  - interval: 1m
    input_series:
      - series: 'ttgate_bus_up{instance="gw",bus="line1"}'
        values: 1 0 1 1 1 0x5
    alert_rule_test:
      - {alertname: TtgateLinkDown, eval_time: 5m}
      - alertname: TtgateLinkDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: gw, bus: line1}
            exp_annotations:
              summary: "line1 on gw is down. The fault in its status says why."

  - interval: 1m
    input_series:
      - series: 'ttgate_bus_bus_offs_total{instance="gw",bus="line1"}'
        values: 2x5 3
    alert_rule_test:
      - {alertname: TtgateBusOff, eval_time: 5m}
      - alertname: TtgateBusOff
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw, bus: line1}
            exp_annotations:
              summary: >-
                line1 on gw went bus-off. Check the bit rate, the wiring and the termination.

  - interval: 1m
    input_series:
      - series: 'ttgate_bus_load_ratio{instance="gw",bus="line1"}'
        values: 0.6x5 0.65x6
    alert_rule_test:
      - {alertname: TtgateLoadHigh, eval_time: 10m}
      - alertname: TtgateLoadHigh
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw, bus: line1}
            exp_annotations:
              summary: "line1 on gw is more than 60 % busy. Poll less, or raise the bit rate."

  - interval: 1m
    input_series:
      - series: 'ttgate_bus_load_ratio{instance="gw",bus="line1"}'
        values: 0.7x5 0.75x6
    alert_rule_test:
      - {alertname: TtgateLoadAtRisk, eval_time: 10m}
      - alertname: TtgateLoadAtRisk
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: critical, instance: gw, bus: line1}
            exp_annotations:
              summary: "line1 on gw is more than 70 % busy, so a surge of events may be late."

  - interval: 1m
    input_series:
      - series: 'ttgate_bus_devices_offline{instance="gw",bus="line1"}'
        values: 0 1x9
      - series: 'ttgate_bus_up{instance="gw",bus="line1"}'
        values: 1 0x3 1x5
    alert_rule_test:
      - {alertname: TtgateDeviceOffline, eval_time: 6m}
      - alertname: TtgateDeviceOffline
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw, bus: line1}
            exp_annotations:
              summary: >-
                line1 on gw has a device offline. If it is gone for good, delete it from the roster.

  - interval: 1m
    input_series:
      - series: 'ttgate_bus_duplicate_addresses{instance="gw",bus="line1"}'
        values: 0x5 1
    alert_rule_test:
      - {alertname: TtgateDuplicateAddress, eval_time: 5m}
      - alertname: TtgateDuplicateAddress
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: gw, bus: line1}
            exp_annotations:
              summary: "line1 on gw has two nodes at one address. Change one, and scan again."

  - interval: 1m
    input_series:
      - series: 'ttgate_bus_heartbeat_alive{instance="gw",bus="line1"}'
        values: 1 0x9
      - series: 'ttgate_bus_up{instance="gw",bus="line1"}'
        values: 1 0x3 1x5
    alert_rule_test:
      - {alertname: TtgateHeartbeatLost, eval_time: 5m}
      - alertname: TtgateHeartbeatLost
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw, bus: line1}
            exp_annotations:
              summary: "line1 on gw has lost its system heartbeat. Check the heartbeater."

  - interval: 1m
    input_series:
      - series: 'ttgate_losses_total{instance="gw",part="mqtt",cause="disk_full"}'
        values: 7x5 9
      - series: 'ttgate_losses_total{instance="gw",part="http",cause="stream_messages"}'
        values: 0+9x6
    alert_rule_test:
      - {alertname: TtgateDataLost, eval_time: 5m}
      - alertname: TtgateDataLost
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: gw, part: mqtt, cause: disk_full}
            exp_annotations:
              summary: "gw lost data in mqtt, by disk_full."

  - interval: 1m
    input_series:
      - series: 'ttgate_mqtt_connected{instance="gw"}'
        values: 1x3 0x5
    alert_rule_test:
      - {alertname: TtgateBrokerAway, eval_time: 5m}
      - alertname: TtgateBrokerAway
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw}
            exp_annotations:
              summary: "gw cannot reach its MQTT broker. Its status has the problem."

  - interval: 1m
    input_series:
      - series: 'ttgate_sparkplug_born{instance="gw"}'
        values: 1x3 0x5
    alert_rule_test:
      - {alertname: TtgateSparkplugAway, eval_time: 5m}
      - alertname: TtgateSparkplugAway
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw}
            exp_annotations:
              summary: "gw sends no Sparkplug data. Check the broker and the primary host."

  - interval: 1m
    input_series:
      - series: 'ttgate_mqtt_spool_bytes{instance="gw"}'
        values: 0+15x6
      - series: 'ttgate_mqtt_spool_limit_bytes{instance="gw"}'
        values: 100x6
    alert_rule_test:
      - {alertname: TtgateSpoolFilling, eval_time: 5m}
      - alertname: TtgateSpoolFilling
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw}
            exp_annotations:
              summary: "The spool of gw is 80 % full. At its limit the oldest events go."

  - interval: 1m
    input_series:
      - series: 'ttgate_mqtt_spool_failing{instance="gw"}'
        values: 0x4 1x2
    alert_rule_test:
      - {alertname: TtgateSpoolFailing, eval_time: 5m}
      - alertname: TtgateSpoolFailing
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: gw}
            exp_annotations:
              summary: "gw cannot write its spool. Check the disk of state_dir."

  - interval: 1m
    input_series:
      - series: 'ttgate_http_server_errors_total{instance="gw"}'
        values: 0+1x9 19+10x20
      - series: 'ttgate_http_requests_total{instance="gw"}'
        values: 0+10x30
    alert_rule_test:
      - {alertname: TtgateRequestsFailing, eval_time: 19m}
      - alertname: TtgateRequestsFailing
        eval_time: 21m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw}
            exp_annotations:
              summary: "gw answers over 20 % of requests with 5xx. Check the devices and limits."

  - interval: 1m
    input_series:
      - series: 'ttgate_http_denied_requests_total{instance="gw"}'
        values: 0+1x5 100
    alert_rule_test:
      - {alertname: TtgateRequestsDenied, eval_time: 5m}
      - alertname: TtgateRequestsDenied
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: gw}
            exp_annotations:
              summary: "gw keeps refusing requests. Look for an old token, or a stranger."
