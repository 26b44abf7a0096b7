buses:
  - port: slcan:///dev/ttyACM0?baud=9600
  - port: replay:bus.log?speed=max
  - port: sim:plant.yaml
