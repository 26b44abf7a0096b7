# The demo: two simulated buses, the gateway and a broker.
#     docker compose -f docker/compose.demo.yaml up --build
# Nothing here has a password, so ports are published on loopback only.
x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: [no-new-privileges]
  logging:
    driver: json-file
    options: {max-size: 1m}

x-ttgate: &ttgate
  <<: *confined
  build: {context: .., dockerfile: docker/Dockerfile, target: gateway}

services:
  broker:
    <<: *confined
    build: {context: .., dockerfile: docker/Dockerfile, target: demo-broker}
    ports: ["127.0.0.1:${MQTT_PORT:-1883}:1883"]

  gateway:
    <<: *ttgate
    depends_on: [broker]
    environment: {TTGATE_CONFIG: /etc/ttgate/ttgate.yaml}
    volumes: ["./demo:/etc/ttgate:ro", "spool:/var/lib/ttgate"]
    ports: ["127.0.0.1:${HTTP_PORT:-8080}:8080"]

  # --force: the simulator cannot know that the tunnel ends in the next container.
  process:
    <<: *ttgate
    command: [sim, --force, "cannelloni://gateway:20001?listen=0.0.0.0:20000", "@process"]
    healthcheck: {disable: true}

  lift:
    <<: *ttgate
    command: [sim, --force, "cannelloni://gateway:20002?listen=0.0.0.0:20000", "@lift"]
    healthcheck: {disable: true}

volumes:
  spool:
