# The configuration of `ttgate demo`. To change the plant, copy this folder, write sim:process.yaml
# and sim:lift.yaml as the ports, and start it with `ttgate run -c ttgate.yaml`.
version: 1
id: demo

buses:
  - name: process
    port: sim:@process
    bitrate: 250000
    access: write
    address: 0x06
    tags: process.csv

  - name: lift
    port: sim:@lift
    bitrate: 125000
    access: write
    address: 0x06
    tags: lift.csv
    device_heartbeat: {address: 0xF100, state_at: 0, clock_at: 1, rx_errors_at: 2, tx_errors_at: 3}
