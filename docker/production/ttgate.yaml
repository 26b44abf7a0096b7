# For compose.yaml, which mounts this folder. Put tag files beside this one.
version: 1

buses:
  - name: line1
    port: can0
    access: read

mqtt:
  url: ${BROKER_URL}
  username: ${TTGATE_ID}
  password_file: /run/secrets/mqtt-password

http:
  listen: 127.0.0.1:8080 # the host's loopback. Off it, add cert_file and key_file
  tokens:
    - {name: operator, token_file: /run/secrets/api-token, access: write}
