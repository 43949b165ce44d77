// `start` under a steady load of ever new visitors, with reports and scrapes: nothing that it holds may grow.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import type { MetricName } from "../libs/metrics/catalogue.ts";
import { BRISK, withStart } from "./embedded.ts";
import { growthOf, type Watched } from "./growth.ts";
import type { Options } from "./options.ts";
import { Connection, requestMaker } from "./requests.ts";
import { query } from "./stored.ts";

const TOKEN = "soak";
const REQUESTS_PER_SECOND = 20;
const EVENTS_PER_REQUEST = 25;
const SAMPLE_MS = 2000;
const READ_MS = 3000;
const REPORTS = ["overview", "pages", "sources", "sessions", "audience"];
const MB = 2 ** 20;

const memory = (quantile: number) => ({ quantile, unit: MB, allowed: (level: number) => 0.1 * level });
const handles = { quantile: 0.5, unit: 1, allowed: () => 2 };
const WATCHED: [label: string, MetricName, Watched & { unit: number }][] = [
  ["Resident memory, MB", "process_resident_memory_bytes", memory(0.5)],
  ["Heap, MB", "nodejs_heap_size_used_bytes", memory(0.05)],
  ["Buffers, MB", "nodejs_external_memory_bytes", { ...memory(0.05), allowed: () => 10 }],
  ["File handles", "process_open_fds", handles],
  ["Threads", "process_threads", handles],
];

export async function soak(options: Options): Promise<void> {
  const [data, seconds] = [options.folder, Math.ceil(options.seconds(20 * 60))];
  const scrapes: string[] = [];
  await withStart(options, data, [...BRISK, `--admin-token=${TOKEN}`], ({ url }) =>
    Promise.all([
      send(url, seconds),
      repeat(seconds, READ_MS, (round) => read(url, round)),
      repeat(seconds, SAMPLE_MS, async () => scrapes.push(await get(url, "/metrics"))),
    ]),
  );

  const events = seconds * REQUESTS_PER_SECOND * EVENTS_PER_REQUEST;
  const sql = "SELECT count(*) AS stored, count(DISTINCT event_id) AS ids FROM events";
  assert.deepEqual(await query(sql, "--data", data), [{ stored: events, ids: events }]);
  const cpuShare = valueIn(scrapes.at(-1) ?? "", "process_cpu_seconds_total") / seconds;
  console.log(`\nA soak of ${seconds} s, at ${Math.round(100 * cpuShare)}% of a core, by quarter`);
  console.log(`  Each of ${events} acknowledged events is in the table once.`);

  const grown = WATCHED.filter(([label, name, watched]) => {
    const values = scrapes.map((text) => valueIn(text, name) / watched.unit);
    const { quarters, hasGrown } = growthOf(values, watched);
    console.log(`  ${label.padEnd(22)}${quarters.map((level) => level.toFixed(0).padStart(7)).join("")}`);
    return hasGrown;
  });
  if (grown.length > 0 && !options.isQuick)
    throw new Error(`These grew: ${grown.map(([label]) => label).join("; ")}.`);
}

/** Each second on a new connection, and with its last request sent twice. */
function send(url: string, seconds: number): Promise<void> {
  const nextRequest = requestMaker(EVENTS_PER_REQUEST);
  return repeat(seconds, 1000, async () => {
    const connection = new Connection(url);
    let request = "";
    await repeat(1, 1000 / REQUESTS_PER_SECOND, async () => {
      request = nextRequest(Date.now());
      assert.equal(await connection.send(request), 200);
    });
    assert.equal(await connection.send(request), 200);
    connection.close();
  });
}

/** The range moves, so no answer comes from a cache, and each has as many rows to read as the last. */
async function read(url: string, round: number): Promise<void> {
  const from = new Date(Date.now() - 60_000).toISOString();
  await get(url, `/api/reports/${REPORTS[round % REPORTS.length] ?? ""}?from=${from}`);
  for (const path of ["/api/live", "/api/pipeline"]) await get(url, path);
}

async function repeat(seconds: number, everyMs: number, work: (round: number) => Promise<unknown>) {
  const startMs = performance.now();
  for (let round = 0; round * everyMs < 1000 * seconds; round++) {
    await sleep(Math.max(0, startMs + round * everyMs - performance.now()));
    await work(round);
  }
}

async function get(url: string, path: string): Promise<string> {
  const reply = await fetch(url + path, { headers: { authorization: `Bearer ${TOKEN}` } });
  const text = await reply.text();
  assert.equal(reply.status, 200, `${path}: ${text}`);
  return text;
}

function valueIn(scrape: string, name: MetricName): number {
  return Number(new RegExp(`^${name} (.*)`, "m").exec(scrape)?.[1]);
}
