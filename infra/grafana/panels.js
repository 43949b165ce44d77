// What the dashboard shows, row by row. Each query is [legend, PromQL].
const of = (metric) => `${metric}{job="$job"}`;
const by = (operator, labels, query) => `${operator} by (${labels}) (${query})`;
const rate = (metric, labels) => by("sum", labels, `rate(${of(metric)}[$__rate_interval])`);
const worst = (metric, label) => [`{{${label}}}`, by("max", label, of(metric))];
const total = (metric, label) => [`{{${label}}}`, by("sum", label, of(metric))];
const slowest = (histogram, labels) =>
  `histogram_quantile(0.99, ${rate(`${histogram}_bucket`, `le, ${labels}`)})`;

const panel = (title, unit, ...queries) => ({ title, unit, queries });

export const ROWS = {
  Intake: [
    panel(
      "Events a second",
      "short",
      ["accepted by the API", rate("tidemark_events_accepted_total", "job")],
      ["processed: {{stream}}", rate("tidemark_events_processed_total", "stream")],
      ["late: {{stream}}", rate("tidemark_events_late_total", "stream")],
      ["repeated: {{stream}}", rate("tidemark_events_repeated_total", "stream")],
    ),
    panel("Rejects a second", "short", ["{{reason}}", rate("tidemark_rejects_total", "reason")]),
    panel("Requests", "reqps", ["{{status}} {{route}}", rate("tidemark_requests_total", "route, status")]),
    panel("Answer time, p99", "s", ["{{route}}", slowest("tidemark_request_seconds", "route")]),
  ],
  Workers: [
    panel("Unread log records", "short", total("tidemark_log_lag_records", "stream")),
    panel("Watermark age", "s", worst("tidemark_watermark_age_seconds", "stream")),
    panel("Open sessions", "short", total("tidemark_open_sessions", "stream")),
    panel("Checkpoint time, p99", "s", ["{{stream}}", slowest("tidemark_checkpoint_seconds", "stream")]),
  ],
  Warehouse: [
    panel("Age of the last load", "s", worst("tidemark_last_load_age_seconds", "stream")),
    panel("Manifests to load", "short", worst("tidemark_load_lag_manifests", "stream")),
    panel("Load time, p99", "s", ["load", slowest("tidemark_load_seconds", "job")]),
  ],
  "Sources and sinks": [
    panel("Source lag", "s", worst("tidemark_source_lag_seconds", "source")),
    panel("Manifests to send", "short", worst("tidemark_sink_lag_manifests", "sink")),
    panel(
      "Documents a second",
      "short",
      ["sent: {{sink}}", rate("tidemark_sink_sent_total", "sink")],
      ["refused: {{sink}}", rate("tidemark_sink_refused_total", "sink")],
    ),
  ],
  Model: [
    panel("Log loss", "none", worst("tidemark_model_log_loss", "site"), [
      "base rate: {{site}}",
      by("max", "site", of("tidemark_model_base_log_loss")),
    ]),
    panel("AUC", "none", worst("tidemark_model_auc", "site")),
    panel("Nearness to a drift alarm", "percentunit", worst("tidemark_model_drift_alarm_share", "site")),
    panel("Drifts found", "short", worst("tidemark_model_drifts", "site")),
  ],
  Health: [
    panel("Ready processes", "short", [
      "{{role}}",
      by("sum", "role", `${of("tidemark_info")} * ignoring (role) group_left () ${of("tidemark_ready")}`),
    ]),
    panel("Task failures a second", "short", ["{{task}}", rate("tidemark_task_failures_total", "task")]),
    panel("Free disk", "bytes", worst("tidemark_disk_free_bytes", "instance")),
  ],
  Processes: [
    panel("Cores in use", "none", ["{{instance}}", rate("process_cpu_seconds_total", "instance")]),
    panel("Resident memory", "bytes", total("process_resident_memory_bytes", "instance")),
    panel("File handles", "short", total("process_open_fds", "instance")),
  ],
};
