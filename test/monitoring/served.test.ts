// What real processes serve and log.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { METRICS, METRICS_BY_ROLE } from "../../libs/metrics/catalogue.ts";
import { cliOn } from "../support/cli.ts";
import { cluster } from "../support/cluster.ts";
import { scratchFolder } from "../support/folders.ts";
import { listening } from "../support/listening.ts";
import { metricsIn, PROMTOOL, promtoolComplaints, scrape, seriesIn } from "../support/metrics.ts";
import { metricsNamedBy, QUERIES } from "../support/monitoring-files.ts";
import { describeWith, KAFKA, REDIS } from "../support/services.ts";

const TIMES = ["--window=1s", "--lateness=1s", "--session-gap=1s", "--flush-interval=200ms"];
const VISITS = [
  { userId: "private-ana", page: "/" },
  { userId: "private-bo", page: "/" },
  { userId: "private-bo", type: "purchase" },
  { page: "/private" },
];
const ON_LINUX = ["process_open_fds", "process_max_fds", "process_threads"];
const isHere = (name: string) => process.platform === "linux" || !ON_LINUX.includes(name);

/** Every secret and everything about a visitor holds the word "private", or is an address in 203.0.113.0/24. */
async function runStart() {
  const landing = scratchFolder();
  writeFileSync(join(landing, "a.jsonl"), '{"userId":"private-cy","time":1772359200}\n{"private":\n');
  writeFileSync(join(landing, "b.csv"), "private-di,203.0.113.7\nprivate-ed,203.0.113.8\n");
  const sink = await listening((_request, reply) => {
    const error = { type: "security_exception", reason: "private-password is wrong" };
    reply.writeHead(401).end(JSON.stringify({ error }));
  });
  const server = await cliOn("--data", scratchFolder()).serve(
    ...["start", ...TIMES, "--admin-token=private-token", "--file-settle=0s", `--source=dir:${landing}`],
    `--sink=${sink.replace("//", "//ana:private-password@")}`,
  );
  const headers = {
    "x-forwarded-for": "203.0.113.9",
    "user-agent": "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0 private-build",
    authorization: "Bearer private",
  };
  for (const body of [JSON.stringify(VISITS), '{"private'])
    await fetch(`${server.url}/api/webevents?private`, { method: "POST", headers, body });
  const refused = await fetch(`${server.url}/metrics`, { headers });
  await fetch(`${server.url}/api/predict?userId=private-ana`, { headers });

  let text = "";
  const scraped = async () => metricsIn((text = await scrape(server.url, "private-token"))).sort();
  await expect.poll(scraped).toEqual(Object.keys(METRICS).filter(isHere).sort());
  return { text, refused, sink, ...(await server.stop()) };
}

let running: ReturnType<typeof runStart> | undefined;
const started = () => (running ??= runStart());

test("start serves every metric that the dashboard and the alerts name, and only with the token", async () => {
  const { text, refused } = await started();
  const served = Object.keys(seriesIn(text)).map((series) => series.split("{")[0]);
  const named = QUERIES.flatMap(metricsNamedBy).filter(isHere);
  // Prometheus makes `up` itself.
  expect(new Set(named.filter((name) => !served.includes(name)))).toEqual(new Set(["up"]));
  expect([refused.status, await refused.text()]).toEqual([401, expect.not.stringContaining("tidemark_")]);
});

test("it gives its settings, its failing sink, and the first release's gauges by site", async () => {
  const { text, sink } = await started();
  const series = seriesIn(text);
  expect(series).toMatchObject({
    'tidemark_info{role="start"}': 1,
    tidemark_ready: 1,
    tidemark_window_seconds: 1,
    tidemark_flush_interval_seconds: 0.2,
    tidemark_events_accepted_total: 3,
    [`tidemark_task_failing{task="sink ${sink}"}`]: 1,
    [`tidemark_sink_sent_total{sink="${sink}"}`]: 0,
  });
  expect(series[`tidemark_sink_lag_manifests{sink="${sink}"}`]).toBeGreaterThan(0);
  const gauges = "updates learned_sessions log_loss base_log_loss auc drifts drift_alarm_share";
  for (const name of gauges.split(" ").map((name) => `tidemark_model_${name}`))
    expect(text).toContain(`# TYPE ${name} gauge\n${name}{site="default"} `);
});

test("its log is JSON, and neither that nor the metrics hold a secret or anything about a visitor", async () => {
  const { text, stdout, stderr } = await started();
  const lines = stderr.trim().split("\n").map(JSON.parse);
  for (const line of lines)
    expect(Object.keys(line)).toEqual(expect.arrayContaining(["level", "time", "msg"]));
  for (const words of ["forwarded address", "Input is rejected", "401"]) expect(stderr).toContain(words);
  expect((stdout + stderr + text).match(/.*(private-|"private|[?]private|203\.0\.113).*/g)).toBeNull();
});

describeWith([PROMTOOL], "promtool on start", () => {
  test("it accepts the metrics, and not a counter with the name of a gauge", async () => {
    const { text } = await started();
    expect(promtoolComplaints(["check", "metrics"], text)).toBe("");
    expect(promtoolComplaints(["check", "metrics"], text.replaceAll("_total", ""))).toContain("_total");
  });
});

describeWith([PROMTOOL, KAFKA, REDIS], "promtool on the roles of a cluster", () => {
  test("each serves its own metrics behind the token, and a worker those of all its threads", async () => {
    const shared = cluster([...TIMES, "--partitions=2"]);
    const [API, Worker, Loader] = await Promise.all([
      shared.serve("api"),
      shared.serve("worker", "--threads=2"),
      shared.serve("loader"),
    ]);
    await shared.settled(2);
    await API.post(VISITS);
    for (const [role, { url }] of Object.entries({ API, Worker, Loader })) {
      const own = Object.keys({ ...METRICS_BY_ROLE["Every role"], ...METRICS_BY_ROLE[role] });
      const expected = own.filter((name) => isHere(name) && !/_(disk|source|sink)_/.test(name));
      await expect.poll(async () => metricsIn(await scrape(url, "secret")).sort()).toEqual(expected.sort());
      expect(promtoolComplaints(["check", "metrics"], await scrape(url, "secret"))).toBe("");
      expect((await fetch(`${url}/metrics`)).status).toBe(401);
    }
    expect(seriesIn(await scrape(Worker.url, "secret"))).toMatchObject({
      'tidemark_partitions_owned{stream="live"}': 2,
      'tidemark_events_processed_total{stream="live"}': 3,
    });
  });
});
