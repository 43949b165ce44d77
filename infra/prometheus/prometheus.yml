global:
  scrape_interval: 15s
  evaluation_interval: 30s

rule_files: [alerts.yml]

scrape_configs:
  # One job for all the processes of a deployment, because the alerts compare its roles.
  - job_name: tidemark
    authorization:
      credentials_file: /run/secrets/admin-token
    # Compose answers a service's name with the address of each replica.
    dns_sd_configs:
      - names: [api, loader, loader-with-sink, worker]
        type: A
        port: 8080
