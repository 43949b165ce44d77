import { z } from "zod";
import { formatDuration } from "../events/duration.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "../events/time.ts";
import { parseBucket, parseDataset } from "./addresses.ts";
import { optional, withDefault } from "./declare.ts";
import {
  brokers,
  duration,
  endpoint,
  folderOr,
  integer,
  names,
  proxies,
  siteList,
  size,
  text,
} from "./kinds.ts";
import { sinkSettings } from "./sink-settings.ts";
import { sourceSettings } from "./source-settings.ts";

export const DEFAULT_WINDOW_MS = 5 * MINUTE_MS;

/** A key is its flag in camel case, with `Ms` after a duration. */
export const settingsSchema = z.object({
  data: withDefault(text, "./data", [
    "storage",
    "folder",
    "Folder of the log, state, Avro and Parquet files.",
  ]),
  files: optional(folderOr(parseBucket, "gs://bucket/prefix"), "files under --data", [
    "storage",
    "place",
    "Where Avro parts and manifests go: a folder or gs://bucket/prefix.",
  ]),
  warehouse: optional(folderOr(parseDataset, "bigquery://project/dataset"), "warehouse under --data", [
    "storage",
    "place",
    "Where the tables are: a folder of Parquet files or bigquery://project/dataset.",
  ]),
  retentionMs: optional(duration(DAY_MS, 36_500 * DAY_MS), "for ever", [
    "upkeep",
    "duration",
    "Age after which rows and files go, in whole UTC days. At least 1d.",
  ]),
  bigqueryLocation: optional(
    z.string().regex(/^[a-z][a-z\d-]+$/i, "must be a location such as US, EU or europe-west1"),
    "that of the dataset, or US for a new one",
    ["storage", "location", "Where BigQuery keeps the dataset."],
  ),
  // BigQuery bills at least 10 MB for a query.
  maxBytesBilled: withDefault(size("10MB", "1000TB"), "100GB", [
    "storage",
    "size",
    "BigQuery refuses a query that would bill more than this.",
  ]),
  gcsEndpoint: optional(endpoint, "Google's", [
    "storage",
    "url",
    "A Cloud Storage emulator, called without credentials.",
  ]),
  bigqueryEndpoint: optional(endpoint, "Google's", [
    "storage",
    "url",
    "A BigQuery emulator, called without credentials.",
  ]),

  host: withDefault(text, "127.0.0.1", ["http", "address", "Address to listen on."]),
  port: withDefault(integer(0, 65_535), "8080", [
    "http",
    "number",
    "Port to listen on. PORT is honoured too.",
  ]),
  adminToken: optional(
    z.string().regex(/^[\x21-\x7e]+$/, "must be printable ASCII with no spaces"),
    "made at first start and kept",
    ["http", "token", "Bearer token for reports and transitions."],
  ),

  trustProxy: optional(proxies, "none", [
    "api",
    "addresses",
    "Whose X-Forwarded-For and country headers to believe.",
  ]),
  countryHeader: optional(
    z.string().regex(/^[\w-]+$/, "must be a header's name"),
    "Cloudflare's, CloudFront's or Vercel's",
    ["api", "name", "The header in which a trusted proxy gives the country."],
  ),
  geoip: optional(text, "none", ["api", "file", "A country or city database in MaxMind's format."]),
  rateLimit: withDefault(integer(0, 1e9), "200", [
    "api",
    "number",
    "Requests a second from one public address; 0 for no limit.",
  ]),
  maxBacklog: withDefault(size("1MB", "1000TB"), "1GB", [
    "api",
    "size",
    "The API answers 503 while this much of the embedded log waits for the worker.",
  ]),

  sites: optional(siteList, "any site, any origin", [
    "events",
    "list",
    "Allowed sites and their origins, as shop=https://shop.example,blog.",
  ]),
  pageParams: optional(names, "none", [
    "events",
    "names",
    "Query parameters that are part of the page, joined by commas.",
  ]),

  windowMs: optional(duration(100, 30 * DAY_MS), formatDuration(DEFAULT_WINDOW_MS), [
    "time",
    "duration",
    "Length of a window. Kept with the stream.",
  ]),
  latenessMs: withDefault(duration(0, 36_500 * DAY_MS), "5m", [
    "time",
    "duration",
    "How long a window waits for stragglers.",
  ]),
  sessionGapMs: withDefault(duration(1, 30 * DAY_MS), "30m", [
    "time",
    "duration",
    "The longest pause in a session.",
  ]),
  maxSites: withDefault(integer(1, 1e6), "1000", [
    "time",
    "number",
    "Sites in one window; the rest are (other).",
  ]),
  maxEventTypes: withDefault(integer(1, 1e6), "500", [
    "time",
    "number",
    "Event types of a site in one window; the rest are (other).",
  ]),
  maxPages: withDefault(integer(1, 1e7), "100000", [
    "time",
    "number",
    "Pages of a site in one window; the rest are (other).",
  ]),

  maxModels: withDefault(integer(0, 10_000), "100", [
    "time",
    "number",
    "Sites with a model of their own; the rest keep the starting weights.",
  ]),

  flushIntervalMs: withDefault(duration(10, DAY_MS), "10s", [
    "flush",
    "duration",
    "How often finished rows are published; with BigQuery, every 180s unless set.",
  ]),
  partitions: optional(integer(1, 1000), "1, or 12 on Kafka", [
    "flush",
    "number",
    "Partitions of the log. Kept with the stream.",
  ]),

  kafka: optional(brokers, "an embedded log", [
    "cluster",
    "brokers",
    "Kafka's brokers, as host:port,host:port.",
  ]),
  redis: optional(
    z.url({ protocol: /^rediss?$/, hostname: /./, error: "must be a URL such as redis://host:6379" }),
    "embedded state",
    ["cluster", "url", "A redis:// or, for TLS, rediss:// URL."],
  ),
  namespace: withDefault(
    z
      .string()
      .regex(/^[a-z\d][\w.-]{0,99}$/i, "must be up to 100 letters, digits, dots, dashes and underscores"),
    "tidemark",
    ["cluster", "name", "Prefix of every topic, group, key and queue."],
  ),
  replication: optional(integer(1, 100), "3, or the number of brokers if less", [
    "cluster",
    "number",
    "Copies of each partition of a new topic.",
  ]),
  kafkaTls: withDefault(z.stringbool("must be on or off"), "off", [
    "cluster",
    "on|off",
    "Talk to Kafka over TLS.",
  ]),
  kafkaCa: optional(text, "the system's", [
    "cluster",
    "file",
    "The PEM certificates to trust. Turns TLS on.",
  ]),
  kafkaSasl: optional(
    z
      .string()
      .toLowerCase()
      .pipe(
        z.enum(["plain", "scram-sha-256", "scram-sha-512"], "must be plain, scram-sha-256 or scram-sha-512"),
      ),
    "none",
    ["cluster", "mechanism", "SASL: plain, scram-sha-256 or scram-sha-512."],
  ),
  kafkaUsername: optional(text, "none", ["cluster", "name", "For SASL."]),
  kafkaPassword: optional(text, "none", ["cluster", "password", "For SASL. Better given as a variable."]),
  kafkaSessionTimeoutMs: withDefault(duration(SECOND_MS, HOUR_MS), "15s", [
    "cluster",
    "duration",
    "A worker that is silent for this long loses its partitions.",
  ]),
  threads: withDefault(integer(1, 64), "1", [
    "cluster",
    "number",
    "For worker: how many cores it uses. Each thread takes its own share of the partitions.",
  ]),
  snapshotIntervalMs: withDefault(duration(100, DAY_MS), "10m", [
    "cluster",
    "duration",
    "How often state is copied to the files, in case Redis loses it.",
  ]),

  ...sourceSettings,
  ...sinkSettings,
});

export type Settings = z.infer<typeof settingsSchema>;
