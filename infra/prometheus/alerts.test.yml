# promtool test rules infra/prometheus/alerts.test.yml
# A value is a minute. Each test lists every alert that may fire, so a fault must raise its own and no other.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a healthy cluster under load, with a restart, a few strays and a short outage
    interval: 1m
    input_series:
      - &up { series: 'up{job="tidemark"}', values: 1x90 }
      - { series: 'up{job="tidemark", instance="b"}', values: 1x20 0 0 1x67 }
      - { series: 'tidemark_ready{job="tidemark"}', values: 1x20 0 0 1x67 }
      - { series: 'tidemark_info{job="tidemark", role="api"}', values: 1x90 }
      - { series: 'tidemark_info{job="tidemark", role="worker"}', values: 1x90 }
      - { series: 'tidemark_info{job="tidemark", role="loader"}', values: 1x90 }
      - { series: 'tidemark_partitions{job="tidemark"}', values: 12x90 }
      - { series: 'tidemark_window_seconds{job="tidemark"}', values: 300x90 }
      - { series: 'tidemark_lateness_seconds{job="tidemark"}', values: 300x90 }
      - { series: 'tidemark_flush_interval_seconds{job="tidemark"}', values: 10x90 }
      - { series: 'tidemark_partitions_owned{job="tidemark", instance="a", stream="live"}', values: 6x90 }
      - {
          series: 'tidemark_partitions_owned{job="tidemark", instance="b", stream="live"}',
          values: 6x20 0 0 6x67,
        }
      - {
          series: 'tidemark_watermark_age_seconds{job="tidemark", stream="live"}',
          values: 590x20 950 990 590x67,
        }
      - { series: 'tidemark_watermark_age_seconds{job="tidemark", stream="source-1"}', values: 9000000x90 }
      - {
          series: 'tidemark_requests_total{job="tidemark", status="200", route="/api/webevents"}',
          values: 0+6000x90,
        }
      - {
          series: 'tidemark_requests_total{job="tidemark", status="503", route="/api/webevents"}',
          values: 0x20 3000x69,
        }
      - {
          series: 'tidemark_requests_total{job="tidemark", status="429", route="/api/webevents"}',
          values: 0+900x90,
        }
      - {
          series: 'tidemark_events_processed_total{job="tidemark", stream="live"}',
          values: 0+6000x20 0+6000x69,
        }
      - { series: 'tidemark_events_late_total{job="tidemark", stream="live"}', values: 0+50x90 }
      - {
          series: 'tidemark_rejects_total{job="tidemark", reason="not valid JSON", stream="live"}',
          values: 0+50x90,
        }
      - { series: 'tidemark_task_failing{job="tidemark", task="log"}', values: 0x20 1 1 0x67 }
      - { series: 'tidemark_task_running_seconds{job="tidemark", task="rollups"}', values: 0+60x20 0x69 }
      - { series: 'tidemark_task_rounds_total{job="tidemark", task="sweep"}', values: 0+1x90 }
      - { series: 'tidemark_scrape_failing{job="tidemark", part="log"}', values: 0x20 1 1 0x67 }
      - { series: 'tidemark_load_lag_manifests{job="tidemark", stream="live"}', values: 1x90 }
      - { series: 'tidemark_last_load_age_seconds{job="tidemark", stream="live"}', values: 12x90 }
      - { series: 'tidemark_source_lag_seconds{job="tidemark", source="kafka:clicks"}', values: 30x90 }
      - { series: 'tidemark_sink_lag_manifests{job="tidemark", sink="kafka"}', values: 2x90 }
      - { series: 'tidemark_sink_refused_total{job="tidemark", sink="kafka"}', values: 3x90 }
      - { series: 'process_open_fds{job="tidemark"}', values: 700x90 }
      - { series: 'process_max_fds{job="tidemark"}', values: 1024x90 }
      - { series: 'tidemark_model_drifts{job="tidemark", site="shop"}', values: 2x90 }
      - { series: 'tidemark_model_log_loss{job="tidemark", site="shop"}', values: 0.1x90 }
      - { series: 'tidemark_model_base_log_loss{job="tidemark", site="shop"}', values: 0.2x90 }
      - { series: 'tidemark_model_learned_sessions{job="tidemark", site="shop"}', values: 9000+100x90 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[2h])', eval_time: 90m, exp_samples: [] }

  - name: a quiet site with long windows, one visit, a few rejects and a young model
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_ready{job="tidemark"}', values: 1x90 }
      - { series: 'tidemark_info{job="tidemark", role="start"}', values: 1x90 }
      - { series: 'tidemark_partitions{job="tidemark"}', values: 1x90 }
      - { series: 'tidemark_window_seconds{job="tidemark"}', values: 3600x90 }
      - { series: 'tidemark_lateness_seconds{job="tidemark"}', values: 300x90 }
      - { series: 'tidemark_flush_interval_seconds{job="tidemark"}', values: 180x90 }
      - { series: 'tidemark_partitions_owned{job="tidemark", stream="live"}', values: 1x90 }
      - {
          series: 'tidemark_watermark_age_seconds{job="tidemark", stream="live"}',
          values: 300+60x59 300+60x30,
        }
      - {
          series: 'tidemark_requests_total{job="tidemark", status="200", route="/api/webevents"}',
          values: 5x70 6x19,
        }
      - {
          series: 'tidemark_requests_total{job="tidemark", status="503", route="/api/webevents"}',
          values: 0x69 1x20,
        }
      - { series: 'tidemark_events_processed_total{job="tidemark", stream="live"}', values: 5x70 6x19 }
      - { series: 'tidemark_events_late_total{job="tidemark", stream="live"}', values: 0x70 1x19 }
      - {
          series: 'tidemark_rejects_total{job="tidemark", reason="not valid JSON", stream="live"}',
          values: 0+1x90,
        }
      - { series: 'tidemark_load_lag_manifests{job="tidemark", stream="live"}', values: 0x90 }
      - { series: 'tidemark_last_load_age_seconds{job="tidemark", stream="live"}', values: 0+60x72 0+60x17 }
      - { series: 'tidemark_disk_free_bytes{job="tidemark"}', values: 11x90 }
      - { series: 'tidemark_disk_size_bytes{job="tidemark"}', values: 100x90 }
      - { series: 'tidemark_model_log_loss{job="tidemark", site="shop"}', values: 0.3x90 }
      - { series: 'tidemark_model_base_log_loss{job="tidemark", site="shop"}', values: 0.2x90 }
      - { series: 'tidemark_model_learned_sessions{job="tidemark", site="shop"}', values: 40x90 }
    promql_expr_test:
      - { expr: 'count_over_time(ALERTS{alertstate="firing"}[2h])', eval_time: 90m, exp_samples: [] }

  - name: a process dies
    interval: 1m
    input_series:
      - *up
      - { series: 'up{job="tidemark", instance="b"}', values: 1x10 0x79 }
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkDown"}', value: 1 }]

  - name: the last process is no longer discovered
    interval: 1m
    input_series:
      - { series: 'up{job="tidemark"}', values: 1x10 stale }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkDown"}', value: 1 }]

  - name: a process stays unready
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_ready{job="tidemark"}', values: 1x10 0x79 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkNotReady"}', value: 1 }]

  - name: a source cannot be read
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_task_failing{job="tidemark", task="kafka:clicks"}', values: 0x10 1x79 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkTaskFailing"}', value: 1 }]

  - name: a round never ends
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_task_running_seconds{job="tidemark", task="rollups"}', values: 0+60x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 70m
        exp_samples: [{ labels: '{alertname="TidemarkTaskStuck"}', value: 1 }]

  - name: upkeep fails once in a while, and then every time
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_task_failing{job="tidemark", task="sweep"}', values: 0x9 1x9 0x19 1x50 }
    promql_expr_test:
      - { expr: *firing, eval_time: 45m, exp_samples: [] }
      - expr: *firing
        eval_time: 60m
        exp_samples: [{ labels: '{alertname="TidemarkTaskFailing"}', value: 1 }]

  - name: one loader does all the upkeep, and then none does
    interval: 5m
    input_series:
      - *up
      - { series: 'tidemark_task_rounds_total{job="tidemark", instance="a", task="sweep"}', values: 1x90 }
      - {
          series: 'tidemark_task_rounds_total{job="tidemark", instance="b", task="sweep"}',
          values: 0+1x36 36x53,
        }
    promql_expr_test:
      - { expr: *firing, eval_time: 5h, exp_samples: [] }
      - expr: *firing
        eval_time: 7h15m
        exp_samples: [{ labels: '{alertname="TidemarkUpkeepStopped"}', value: 1 }]

  - name: a thread does not answer
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_scrape_failing{job="tidemark", part="thread"}', values: 0x10 1x79 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkMetricsMissing"}', value: 1 }]

  - name: the disk fills
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_disk_free_bytes{job="tidemark"}', values: 11x10 9x79 }
      - { series: 'tidemark_disk_size_bytes{job="tidemark"}', values: 100x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkDiskFilling"}', value: 1 }]

  - name: connections pile up
    interval: 1m
    input_series:
      - *up
      - { series: 'process_open_fds{job="tidemark"}', values: 700x10 900x79 }
      - { series: 'process_max_fds{job="tidemark"}', values: 1024x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkFileHandlesLow"}', value: 1 }]

  - name: one request in fifty gets a 503
    interval: 1m
    input_series:
      - *up
      - {
          series: 'tidemark_requests_total{job="tidemark", status="200", route="/api/webevents"}',
          values: 0+49x90,
        }
      - {
          series: 'tidemark_requests_total{job="tidemark", status="503", route="/api/webevents"}',
          values: 0+1x90,
        }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkEventsRefused"}', value: 1 }]

  - name: a worker's share is not taken over
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_partitions{job="tidemark"}', values: 12x90 }
      - { series: 'tidemark_partitions_owned{job="tidemark", stream="live"}', values: 12x10 6x79 }
      - { series: 'tidemark_partitions_owned{job="tidemark", stream="source-1"}', values: 12x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkPartitionsUnread"}', value: 1 }]

  - name: there is no worker
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_partitions{job="tidemark"}', values: 12x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkPartitionsUnread"}', value: 1 }]

  - name: the watermark stands still
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_watermark_age_seconds{job="tidemark", stream="live"}', values: 300+60x90 }
      - { series: 'tidemark_window_seconds{job="tidemark"}', values: 300x90 }
      - { series: 'tidemark_lateness_seconds{job="tidemark"}', values: 300x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkWatermarkBehind"}', value: 1 }]

  - name: there is no API node
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_info{job="tidemark", role="loader"}', values: 1x90 }
      - { series: 'tidemark_info{job="tidemark", role="worker"}', values: 1x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkNoApi"}', value: 1 }]

  - name: there is no loader
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_info{job="tidemark", role="api"}', values: 1x90 }
      - { series: 'tidemark_info{job="tidemark", role="worker"}', values: 1x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkNoLoader"}', value: 1 }]

  - name: the warehouse takes nothing
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_load_lag_manifests{job="tidemark", stream="live"}', values: 0+6x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkLoadsBehind"}', value: 1 }]

  - name: commits are not published
    interval: 1m
    input_series:
      - *up
      - {
          series: 'tidemark_events_processed_total{job="tidemark", instance="a", stream="live"}',
          values: 0+60x90,
        }
      - {
          series: 'tidemark_last_load_age_seconds{job="tidemark", instance="b", stream="live"}',
          values: 0+60x90,
        }
      - { series: 'tidemark_flush_interval_seconds{job="tidemark", instance="b"}', values: 10x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkTablesStale"}', value: 1 }]

  - name: a source falls behind
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_source_lag_seconds{job="tidemark", source="kafka:clicks"}', values: 0+60x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 40m
        exp_samples: [{ labels: '{alertname="TidemarkSourceBehind"}', value: 1 }]

  - name: a sink falls behind
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_sink_lag_manifests{job="tidemark", sink="kafka"}', values: 0+6x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkSinkBehind"}', value: 1 }]

  - name: a sink refuses one row
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_sink_refused_total{job="tidemark", sink="kafka"}', values: 0x10 1x79 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkSinkRefusing"}', value: 1 }]

  - name: every event is rejected
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_events_processed_total{job="tidemark", stream="live"}', values: 500x90 }
      - {
          series: 'tidemark_rejects_total{job="tidemark", reason="userId is missing", stream="live"}',
          values: 0+20x90,
        }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkManyRejects"}', value: 1 }]

  - name: a fifth of the events are late
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_events_processed_total{job="tidemark", stream="live"}', values: 0+100x90 }
      - { series: 'tidemark_events_late_total{job="tidemark", stream="live"}', values: 0+20x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples: [{ labels: '{alertname="TidemarkManyLateEvents"}', value: 1 }]

  - name: a model finds drift
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_model_drifts{job="tidemark", site="shop"}', values: 2x70 3x19 }
    promql_expr_test:
      - expr: *firing
        eval_time: 80m
        exp_samples: [{ labels: '{alertname="TidemarkModelDrift"}', value: 1 }]

  - name: a model stays worse than the base rate
    interval: 1m
    input_series:
      - *up
      - { series: 'tidemark_model_log_loss{job="tidemark", site="shop"}', values: 0.3x90 }
      - { series: 'tidemark_model_base_log_loss{job="tidemark", site="shop"}', values: 0.2x90 }
      - { series: 'tidemark_model_learned_sessions{job="tidemark", site="shop"}', values: 9000x90 }
    promql_expr_test:
      - expr: *firing
        eval_time: 70m
        exp_samples: [{ labels: '{alertname="TidemarkModelPoor"}', value: 1 }]
