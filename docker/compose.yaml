# Production: the gateway on the host's CAN ports. docs/deployment.md has the steps.
# It does not start before you have set the variables and written both secrets.
services:
  gateway:
    image: ttgate
    build: {context: .., dockerfile: docker/Dockerfile, target: gateway}
    # CAN interfaces belong to a network namespace. The host sets their bit rates.
    network_mode: host
    environment:
      TTGATE_CONFIG: /etc/ttgate/ttgate.yaml
      TTGATE_ID: "${TTGATE_ID:?give the gateway a name that no other has}"
      BROKER_URL: "${BROKER_URL:?give the broker, as mqtts://HOST}"
    volumes: ["./production:/etc/ttgate:ro", "spool:/var/lib/ttgate"]
    secrets: [api-token, mqtt-password]

    restart: unless-stopped
    stop_grace_period: 30s # time to save the events that wait
    read_only: true
    cap_drop: [ALL]
    security_opt: [no-new-privileges]
    logging:
      driver: json-file
      options: {max-size: 10m, max-file: "3"}

secrets:
  api-token: {file: ./secrets/api-token}
  mqtt-password: {file: ./secrets/mqtt-password}

volumes:
  spool:
