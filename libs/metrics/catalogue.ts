// Every metric, defined once. `/metrics` and docs/metrics.md come from this.

export interface Definition {
  type: "counter" | "gauge" | "histogram";
  labels: readonly string[];
  help: string;
  /** How the values of a process's threads become one. */
  merge: "sum" | "max";
}

function kind(type: Definition["type"], merge: Definition["merge"] = "sum") {
  return <const Labels extends string[]>(help: string, ...labels: Labels) => ({ type, merge, help, labels });
}

const [counter, histogram, gauge] = [kind("counter"), kind("histogram"), kind("gauge")];
const worstGauge = kind("gauge", "max");

const EVERY_ROLE = {
  tidemark_info: gauge("Always 1. The role is start, api, worker or loader.", "role"),
  tidemark_ready: gauge("1 while /readyz says 200."),
  tidemark_partitions: gauge("The setting --partitions."),
  tidemark_window_seconds: gauge("The setting --window."),
  tidemark_lateness_seconds: gauge("The setting --lateness."),
  tidemark_flush_interval_seconds: gauge("The setting --flush-interval."),
  tidemark_scrape_failing: worstGauge("1 if a part did not answer, so its gauges are missing.", "part"),
  tidemark_requests_total: counter("HTTP requests answered.", "route", "status"),
  tidemark_request_seconds: histogram("Time from a request's headers to the end of its answer.", "route"),
  tidemark_task_rounds_total: counter("Ended rounds of a recurring task, a source or a sink.", "task"),
  tidemark_task_failures_total: counter("Rounds of the task that failed.", "task"),
  tidemark_task_failing: worstGauge("1 if the task's last round in this process failed.", "task"),
  tidemark_task_running_seconds: worstGauge("How long the task's present round has run, or 0.", "task"),
  tidemark_disk_free_bytes: gauge("Room on the disk of --data. Only without Kafka."),
  tidemark_disk_size_bytes: gauge("Size of the disk of --data. Only without Kafka."),
  process_cpu_seconds_total: counter("Processor time used, user and system."),
  process_start_time_seconds: gauge("When the process started, since the epoch."),
  process_resident_memory_bytes: gauge("Resident memory."),
  process_open_fds: gauge("Open files and sockets. Only on Linux."),
  process_max_fds: gauge("The limit on open files and sockets. Only on Linux."),
  process_threads: gauge("Threads of the operating system. Only on Linux."),
  nodejs_heap_size_used_bytes: gauge("JavaScript heap in use, garbage included."),
  nodejs_external_memory_bytes: gauge("Buffers and typed arrays, which hold most open state."),
};

const API = {
  tidemark_events_accepted_total: counter("Events that the API has written to the log, repeats included."),
  // Gauges even where they only rise, because a model that is replaced counts from zero.
  tidemark_model_updates: gauge("Updates of the model.", "site"),
  tidemark_model_learned_sessions: gauge("Sessions that the model has learned.", "site"),
  tidemark_model_log_loss: gauge("Mean log loss of its purchase predictions.", "site"),
  tidemark_model_base_log_loss: gauge("Log loss of always predicting the base rate.", "site"),
  tidemark_model_auc: gauge("Area under the ROC curve of its purchase predictions.", "site"),
  tidemark_model_drifts: gauge("Times that drift was found.", "site"),
  tidemark_model_drift_alarm_share: gauge("How near the drift test is to an alarm, from 0 to 1.", "site"),
};

const WORKER = {
  tidemark_events_processed_total: counter("Events committed as rows, late ones included.", "stream"),
  tidemark_events_late_total: counter("Events committed as late, which count in no window.", "stream"),
  tidemark_events_repeated_total: counter("Events dropped because their id had come before.", "stream"),
  tidemark_rejects_total: counter("Rows committed to the table rejects.", "stream", "reason"),
  tidemark_checkpoint_seconds: histogram("Time to write one partition's parts and commit.", "stream"),
  tidemark_partitions_owned: gauge("Partitions that this process reads.", "stream"),
  tidemark_log_lag_records: gauge("Unread records of its partitions. One may hold many events.", "stream"),
  tidemark_watermark_age_seconds: worstGauge("Wall time minus its partitions' oldest watermark.", "stream"),
  tidemark_open_sessions: gauge("Sessions that are not final yet.", "stream"),
  tidemark_source_lag_seconds: worstGauge("Age of the input being read. Near 0 when caught up.", "source"),
};

const LOADER = {
  tidemark_load_seconds: histogram("Time to load one manifest into the warehouse."),
  tidemark_last_load_age_seconds: gauge("Age of the newest manifest that is in the warehouse.", "stream"),
  tidemark_load_lag_manifests: gauge("Manifests that are published and not loaded.", "stream"),
  tidemark_sink_lag_manifests: gauge("Manifests of all streams that the sink does not have.", "sink"),
  tidemark_sink_sent_total: counter("Documents that the sink took.", "sink"),
  tidemark_sink_refused_total: counter("Documents that the sink will never take.", "sink"),
};

export const METRICS_BY_ROLE = { "Every role": EVERY_ROLE, API, Worker: WORKER, Loader: LOADER };
export const METRICS = { ...EVERY_ROLE, ...API, ...WORKER, ...LOADER } satisfies Record<string, Definition>;

/** The upper bounds of every histogram's buckets. */
export const BUCKETS_SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600];

export type MetricName = keyof typeof METRICS;
export type LabelsOf<Name extends MetricName> = Record<(typeof METRICS)[Name]["labels"][number], string>;
