# A deployment is one job, whose name starts with "tidemark". No alert fires only because a site has no visitors.
groups:
  - name: tidemark-processes
    rules:
      - alert: TidemarkDown
        expr: up{job=~"tidemark.*"} == 0 or absent(up{job=~"tidemark.*"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: A process cannot be scraped, or there is none.
          description: Check that it runs, and that Prometheus has its admin token.

      - alert: TidemarkNotReady
        expr: tidemark_ready == 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: A process is not ready.
          description: Its /readyz names the task, and its log says why.

      - alert: TidemarkTaskFailing
        expr: tidemark_task_failing == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A recurring task, a source or a sink keeps failing.
          description: The log has the cause, under the same task.

      - alert: TidemarkTaskStuck
        expr: tidemark_task_running_seconds > 3600
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: One round of a task has run for over an hour.
          description: Check the disk or the service that it uses. A restart loses nothing.

      # Summed, because the loaders of a cluster take turns.
      - alert: TidemarkUpkeepStopped
        expr: sum by (job, task) (increase(tidemark_task_rounds_total{task=~"sweep|upkeep|compaction"}[2h])) == 0
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: A task of upkeep has not ended a round for hours, so files pile up.
          description: Restart the loader. In a cluster, check Redis, which holds the schedule.

      - alert: TidemarkMetricsMissing
        expr: tidemark_scrape_failing == 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A part does not answer scrapes, so the alerts on it are blind.
          description: Check the service behind the part, and the machine's load.

      - alert: TidemarkDiskFilling
        expr: tidemark_disk_free_bytes / tidemark_disk_size_bytes < 0.1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: The data's disk is over 90% full.
          description: Make room before the API has to refuse events.

      - alert: TidemarkFileHandlesLow
        expr: process_open_fds{job=~"tidemark.*"} / process_max_fds > 0.8
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A process uses over 80% of its file handles.
          description: Raise its limit, or have the proxy hold fewer connections.

  - name: tidemark-pipeline
    rules:
      - alert: TidemarkEventsRefused
        expr: |
          sum by (job) (rate(tidemark_requests_total{route=~"/api/webevents.*", status=~"5.."}[5m]))
            / sum by (job) (rate(tidemark_requests_total{route=~"/api/webevents.*"}[5m])) > 0.01
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: Over 1% of the requests with events get a 5xx.
          description: The disk is full, the log is down, or the backlog is at --max-backlog.

      - alert: TidemarkPartitionsUnread
        expr: |
          max by (job) (tidemark_partitions)
            unless sum by (job) (tidemark_partitions_owned{stream="live"}) >= max by (job) (tidemark_partitions)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: A partition has no worker.
          description: Start one. Events wait in the log.

      # Time enters the log once a window. A source's watermark follows its events, which may rightly be old.
      - alert: TidemarkWatermarkBehind
        expr: |
          tidemark_watermark_age_seconds{stream="live"}
            > ignoring (stream) group_left () (tidemark_lateness_seconds + tidemark_window_seconds + 300)
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: The live watermark is over 5 minutes older than lateness and window explain.
          description: If the log's lag grows, add workers. If not, look for a clock jump or a failing task in the log.

      # Where processes are discovered, one that has died is not down but gone.
      - alert: TidemarkNoApi
        expr: count by (job) (tidemark_info) unless count by (job) (tidemark_info{role=~"start|api"})
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: No API node is running.
          description: Start one. Remove this rule if all events come from sources.

      - alert: TidemarkNoLoader
        expr: count by (job) (tidemark_info) unless count by (job) (tidemark_info{role=~"start|loader"})
        for: 10m
        labels: { severity: critical }
        annotations:
          summary: No loader is running.
          description: Start one. Remove this rule if only the Cloud Function loads.

      # One may always be on its way. One that is set aside for good fails the task "sweep".
      - alert: TidemarkLoadsBehind
        expr: max by (job, stream) (tidemark_load_lag_manifests) > 1
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: Manifests wait for the warehouse.
          description: Read the loader's log. If loads are only slow, raise --flush-interval.

      - alert: TidemarkTablesStale
        expr: |
          min by (job, stream) (
            tidemark_last_load_age_seconds > ignoring (stream) group_left () (2 * tidemark_flush_interval_seconds + 600)
          ) and sum by (job, stream) (rate(tidemark_events_processed_total[10m])) > 0
        for: 15m
        labels: { severity: critical }
        annotations:
          summary: Workers commit events, and the tables get none.
          description: Read the logs of the tasks publisher and loader.

      - alert: TidemarkSourceBehind
        expr: max by (job, source) (tidemark_source_lag_seconds) > 900
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A source is read over 15 minutes after its input arrives.
          description: Expected during a first backlog. Otherwise catch up before the source's retention ends.

      - alert: TidemarkSinkBehind
        expr: max by (job, sink) (tidemark_sink_lag_manifests) > 10
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A sink is over 10 manifests behind.
          description: It is slow or down. Nothing else waits for it.

  - name: tidemark-data
    rules:
      - alert: TidemarkSinkRefusing
        expr: sum by (job, sink) (increase(tidemark_sink_refused_total[1h])) > 0
        labels: { severity: warning }
        annotations:
          summary: A sink refused rows in the last hour.
          description: Mend the cause that the log names, then run tidemark sinks resend.

      # The floors keep a few strays on a small site from counting as a large share.
      - alert: TidemarkManyRejects
        expr: |
          sum by (job, stream) (increase(tidemark_rejects_total[30m]))
            > clamp_min(0.1 * sum by (job, stream) (increase(tidemark_events_processed_total[30m])), 100)
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Half an hour had over 100 rejects, and over 1 for every 10 events.
          description: The table rejects has the reasons and the payloads.

      - alert: TidemarkManyLateEvents
        expr: |
          sum by (job, stream) (increase(tidemark_events_late_total[30m]))
            > clamp_min(0.1 * sum by (job, stream) (increase(tidemark_events_processed_total[30m])), 100)
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Half an hour had over 100 late events, and over 10% of all.
          description: Raise --lateness, or load history with tidemark import.

      - alert: TidemarkModelDrift
        expr: max by (job, site) (tidemark_model_drifts) > max by (job, site) (tidemark_model_drifts offset 1h)
        labels: { severity: info }
        annotations:
          summary: A site's model found drift in the last hour.
          description: It adapts by itself. Check that purchases are still being sent.

      - alert: TidemarkModelPoor
        expr: |
          max by (job, site) (
            tidemark_model_log_loss > tidemark_model_base_log_loss > 0 and tidemark_model_learned_sessions > 5000
          )
        for: 1h
        labels: { severity: info }
        annotations:
          summary: After 5,000 sessions, a site's model predicts worse than the base rate.
          description: Do not act on its predictions. See tidemark report model.
