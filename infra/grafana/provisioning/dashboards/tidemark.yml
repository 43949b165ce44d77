apiVersion: 1
providers:
  - name: tidemark
    type: file
    options:
      path: /etc/grafana/dashboards
