# The plant of `ttgate demo`, with each bus at the far end of a tunnel.
version: 1
id: demo

buses:
  - name: process
    port: cannelloni://process:20000?listen=0.0.0.0:20001
    bitrate: 250000
    access: write
    address: 0x06
    tags: /usr/share/ttgate/examples/demo/process.csv

  - name: lift
    port: cannelloni://lift:20000?listen=0.0.0.0:20002
    bitrate: 125000
    access: write
    address: 0x06
    tags: /usr/share/ttgate/examples/demo/lift.csv
    device_heartbeat: {address: 0xF100, state_at: 0, clock_at: 1, rx_errors_at: 2, tx_errors_at: 3}

mqtt:
  url: mqtt://broker:1883
  commands: true

http:
  listen: 0.0.0.0:8080
  allow_anonymous: true # Compose publishes the port on the host's loopback only
