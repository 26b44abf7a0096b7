# Alert rules for ttgate. Only the first depends on the job's name.
groups:
  - name: ttgate
    rules:
      - alert: TtgateDown
        expr: up{job="ttgate"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: >-
            {{ $labels.instance }} does not answer. Check the process, the network and the token.

      - alert: TtgateRestarting
        expr: changes(ttgate_start_time_seconds[15m]) > 2
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps restarting. Read its log."

      - alert: TtgateLinkDown
        expr: ttgate_bus_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: >-
            {{ $labels.bus }} on {{ $labels.instance }} is down. The fault in its status says why.

      - alert: TtgateBusOff
        expr: increase(ttgate_bus_bus_offs_total[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.bus }} on {{ $labels.instance }} went bus-off. Check the bit rate, the wiring
            and the termination.

      - alert: TtgateLoadHigh
        expr: ttgate_bus_load_ratio > 0.6 unless min_over_time(ttgate_bus_load_ratio[5m]) > 0.7
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.bus }} on {{ $labels.instance }} is more than 60 % busy. Poll less, or raise
            the bit rate.

      - alert: TtgateLoadAtRisk
        expr: ttgate_bus_load_ratio > 0.7
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: >-
            {{ $labels.bus }} on {{ $labels.instance }} is more than 70 % busy, so a surge of events
            may be late.

      - alert: TtgateDeviceOffline
        expr: ttgate_bus_devices_offline > 0 and ttgate_bus_up == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.bus }} on {{ $labels.instance }} has a device offline. If it is gone for
            good, delete it from the roster.

      - alert: TtgateDuplicateAddress
        expr: ttgate_bus_duplicate_addresses > 0
        labels: {severity: critical}
        annotations:
          summary: >-
            {{ $labels.bus }} on {{ $labels.instance }} has two nodes at one address. Change one,
            and scan again.

      - alert: TtgateHeartbeatLost
        expr: ttgate_bus_heartbeat_alive == 0 and ttgate_bus_up == 1
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.bus }} on {{ $labels.instance }} has lost its system heartbeat. Check the
            heartbeater.

      - alert: TtgateDataLost
        expr: increase(ttgate_losses_total{part!="http"}[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} lost data in {{ $labels.part }}, by {{ $labels.cause }}."

      - alert: TtgateBrokerAway
        expr: ttgate_mqtt_connected == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.instance }} cannot reach its MQTT broker. Its status has the problem.

      - alert: TtgateSparkplugAway
        expr: ttgate_sparkplug_born == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.instance }} sends no Sparkplug data. Check the broker and the primary host.

      - alert: TtgateSpoolFilling
        expr: ttgate_mqtt_spool_bytes / (ttgate_mqtt_spool_limit_bytes > 0) > 0.8
        labels: {severity: warning}
        annotations:
          summary: >-
            The spool of {{ $labels.instance }} is 80 % full. At its limit the oldest events go.

      - alert: TtgateSpoolFailing
        expr: ttgate_mqtt_spool_failing == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write its spool. Check the disk of state_dir."

      - alert: TtgateRequestsFailing
        expr: >-
          rate(ttgate_http_server_errors_total[5m]) / rate(ttgate_http_requests_total[5m]) > 0.2
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.instance }} answers over 20 % of requests with 5xx. Check the devices and
            limits.

      - alert: TtgateRequestsDenied
        expr: increase(ttgate_http_denied_requests_total[10m]) > 20
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.instance }} keeps refusing requests. Look for an old token, or a stranger.
