import { expect, test } from "vitest";
import { meterLoads } from "../../libs/metrics/loads.ts";
import { Meter } from "../../libs/metrics/meter.ts";
import { meterWorkers } from "../../libs/metrics/workers.ts";
import { at } from "../support/drive.ts";
import { PROMTOOL, promtoolComplaints, seriesIn } from "../support/metrics.ts";
import { ADMIN, rig } from "../support/rig.ts";
import { describeWith } from "../support/services.ts";

const viewBy = (userId: string) => ({ userId, page: "/" });

async function metered() {
  const meter = new Meter();
  const world = await rig({ meter });
  meterWorkers(meter, new Set([world.worker]), world.parts.now);
  meterLoads(meter, world.files, world.warehouse, world.parts.now);
  const text = async () => (await world.api.inject({ url: "/metrics", headers: ADMIN })).body;
  return { ...world, text, series: async () => seriesIn(await text()) };
}

test("the counts are those of the tables, and the gauges follow the stream", async () => {
  const { post, flush, sql, series, skipTo, setClock } = await metered();
  const retried = { ...viewBy("ana"), id: "1" };
  await post([retried, retried, viewBy("bo"), { ...viewBy("cy"), time: at("09:00") }, { page: "/" }]);
  await post({ ...viewBy("ana"), time: "soon" });
  expect((await series()).tidemark_events_accepted_total).toBe(4);
  await flush();
  skipTo("10:02");
  const [stored] = await sql("SELECT count(*) AS events, count_if(is_late) AS late FROM events");
  const rejects = await sql("SELECT reason, count(*) AS n FROM rejects GROUP BY 1");
  expect([stored, rejects.length]).toEqual([{ events: 3, late: 1 }, 2]);
  expect(await series()).toMatchObject({
    'tidemark_requests_total{route="/api/webevents",status="200"}': 1,
    'tidemark_requests_total{route="/api/webevents",status="400"}': 1,
    'tidemark_request_seconds_count{route="/api/webevents"}': 2,
    'tidemark_events_processed_total{stream="live"}': stored.events,
    'tidemark_events_late_total{stream="live"}': stored.late,
    'tidemark_events_repeated_total{stream="live"}': 1,
    ...Object.fromEntries(
      rejects.map(({ reason, n }) => [`tidemark_rejects_total{stream="live",reason="${reason}"}`, n]),
    ),
    'tidemark_partitions_owned{stream="live"}': 3,
    'tidemark_log_lag_records{stream="live"}': 0,
    'tidemark_open_sessions{stream="live"}': 2,
    'tidemark_watermark_age_seconds{stream="live"}': 7 * 60,
  });

  await setClock("11:00");
  expect(await series()).toMatchObject({
    'tidemark_log_lag_records{stream="live"}': 3,
    'tidemark_watermark_age_seconds{stream="live"}': 65 * 60,
  });
  await flush();
  expect(await series()).toMatchObject({
    'tidemark_log_lag_records{stream="live"}': 0,
    'tidemark_open_sessions{stream="live"}': 0,
    'tidemark_watermark_age_seconds{stream="live"}': 5 * 60,
  });
});

test("events that are read again after a failed commit count once", async () => {
  const { post, flush, state, series } = await metered();
  await post([viewBy("ana"), { page: "/" }]);
  state.commit = () => Promise.reject(new Error("no disk"));
  await expect(flush()).rejects.toThrow("no disk");
  delete state.commit;
  await flush();
  const counts = Object.entries(await series()).filter(([key]) => /processed|rejects/.test(key));
  expect(counts.map(([, value]) => value)).toEqual([1, 1]);
});

test("a manifest that is not loaded shows as lag, and the last load ages", async () => {
  const { post, flush, worker, publisher, series, skipTo } = await metered();
  await post(viewBy("ana"));
  await flush();
  skipTo("10:01");
  await post(viewBy("bo"));
  await worker.flush(() => false);
  await publisher.publish({ force: true });
  const loads = async () => {
    const found = await series();
    return ["load_lag_manifests", "last_load_age_seconds"].map(
      (name) => found[`tidemark_${name}{stream="live"}`],
    );
  };
  expect(await loads()).toEqual([1, 60]);
  await flush();
  expect(await loads()).toEqual([0, 0]);
});

/** Each of 100 senders has a site, a type, a page, a path and faults of its own. */
async function sendOddly({ api, post, setClock, flush, trainer }, hour: number) {
  await setClock(`${hour}:00`);
  const names = Array.from({ length: 100 }, (_, n) => `"\\${hour}\n${n}",é} 1`);
  await post(
    names.flatMap((name) => [
      { site: name, userId: name, type: name, page: name },
      { site: name, userId: name, type: "purchase", amount: name },
      { site: name, userId: name, time: name },
      { [name]: name },
    ]),
  );
  for (const name of names.slice(0, 10).map(encodeURIComponent))
    for (const path of ["/", "/api/reports/", "/api/live?site="]) await api.inject({ url: path + name });
  await setClock(`${hour}:50`);
  await flush();
  await trainer.train();
}

test("whatever senders send, it adds no series", async () => {
  const world = await metered();
  await world.text();
  await sendOddly(world, 10);
  const before = Object.keys(await world.series());
  await sendOddly(world, 11);
  expect(Object.keys(await world.series()).sort()).toEqual(before.sort());
  expect(before.filter((key) => key.startsWith("tidemark_model_updates"))).toHaveLength(3);
});

describeWith([PROMTOOL], "promtool on senders' text", () => {
  test("a site's name stays inside its label", async () => {
    const world = await metered();
    await sendOddly(world, 10);
    const text = await world.text();
    expect(text).toContain('{site="\\"\\\\10');
    expect(promtoolComplaints(["check", "metrics"], text)).toBe("");
  });
});
