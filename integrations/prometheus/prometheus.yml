# A whole configuration for one gateway: prometheus --config.file=prometheus.yml
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: ttgate
    static_configs:
      - targets: ["127.0.0.1:8080"]
    # With http.tokens; a read token is enough:
    # authorization: {credentials_file: /etc/prometheus/ttgate-token}
