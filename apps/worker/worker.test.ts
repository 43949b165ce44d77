import { expect, test, vi } from "vitest";
import { Series } from "../../libs/batches/series.ts";
import { at } from "../../test/support/drive.ts";
import { rig } from "../../test/support/rig.ts";
import { Publisher } from "./publisher.ts";
import { Worker } from "./worker.ts";

const view = (page = "/") => ({ userId: "ana", page });

test("with no more traffic, and partitions that never had any, the last window and session close", async () => {
  const { post, setClock, sql } = await rig();
  await post(view());
  await setClock("10:10");
  expect(await sql("SELECT pageviews, visitors FROM traffic")).toEqual([{ pageviews: 1, visitors: 1 }]);
  expect(await sql("FROM sessions")).toEqual([]);
  await setClock("10:40");
  expect(await sql("SELECT pages FROM sessions")).toEqual([{ pages: ["/"] }]);
});

test("a worker paused for longer than the session gap splits no session and makes nothing late", async () => {
  const { post, setClock, sql, flush } = await rig();
  await post(view("/a"));
  await flush();
  for (const time of ["10:25", "10:50", "11:15"]) {
    await setClock(time);
    await post(view(`/${time}`));
  }
  await setClock("15:00");
  expect(await sql("SELECT pages FROM sessions")).toEqual([{ pages: ["/a", "/10:25", "/10:50", "/11:15"] }]);
  expect(await sql("FROM events WHERE is_late")).toEqual([]);
});

test("while the state store is down the worker waits, and no good event becomes a reject", async () => {
  const { post, setClock, sql, state, worker } = await rig();
  await worker.step();
  const broken = ["claim", "commit"].map((method) =>
    vi.spyOn(state, method).mockRejectedValue(new Error("down")),
  );
  for (let second = 0; second < 60; second += 10) {
    await setClock(at("10:00") + second * 1000);
    await post(view());
    await expect(worker.step()).rejects.toThrow("down");
  }
  for (const spy of broken) spy.mockRestore();
  expect(
    await sql("SELECT (SELECT count(*) FROM events) AS events, (SELECT count(*) FROM rejects) AS rejects"),
  ).toEqual([{ events: 6, rejects: 0 }]);
});

test("a window waits for a partition that is hours behind, whose events are not late", async () => {
  const { post, setClock, sql, log, parts, publisher, files } = await rig();
  await post(Array.from({ length: 30 }, (_, n) => ({ userId: `user${n}`, page: "/" })));
  await setClock("14:00");
  const subscription = await log.subscribe();
  const ahead = new Worker(parts, { ...subscription, assigned: () => [0, 1] });
  await ahead.flush(() => false);
  await publisher.publish({ force: true });
  expect((await new Series(files, "live").latest())?.parts.map((part) => part.table)).not.toContain(
    "traffic",
  );
  expect(await sql("SELECT pageviews, visitors FROM traffic")).toEqual([{ pageviews: 30, visitors: 30 }]);
});

test("the first rows after a quiet spell are published at once, and later ones once an interval", async () => {
  const { post, setClock, worker, publisher, files } = await rig();
  const series = new Series(files, "live");
  const published = [];
  for (let second = 0; second < 35; second++) {
    await setClock(at("10:00") + second * 1000);
    if (second >= 3) await post(view());
    await worker.step();
    await publisher.publish();
    const manifest = await series.latest();
    if (manifest?.parts.length && manifest.publishedAtMs === at("10:00") + second * 1000)
      published.push(second);
  }
  expect(published).toEqual([3, 11, 21, 31]);
});

test("records that the log has lost are reported, and the rest counts", async () => {
  const { post, sql, log, logged } = await rig();
  await post(view("/lost"));
  await Promise.all((await log.ends()).map((end, partition) => log.trim(partition, end)));
  await post(view("/kept"));
  expect(await sql("SELECT page FROM events")).toEqual([{ page: "/kept" }]);
  expect(await sql("SELECT DISTINCT reason FROM rejects")).toEqual([{ reason: "gap in the log" }]);
  expect(logged).toContainEqual(expect.stringMatching(/^Gap in partition \d: .* offsets 0 to 1/));
});

test("a record that is not ours becomes a reject, and stops nothing", async () => {
  const { post, sql, log } = await rig();
  const values = [
    "junk",
    '{"userId":"ana","version":7}',
    '{"version":1,"clockMs":1,"events":[{"id":"a","timeMs":null}],"rejects":[]}',
  ];
  await log.append(values.map((value, partition) => ({ partition, value })));
  await post(view());
  expect((await sql("SELECT payload FROM rejects")).map((row) => row.payload).sort()).toEqual(values.sort());
  expect(await sql("FROM events")).toHaveLength(1);
});

test("a publisher whose rival has just sealed the same window takes the rival's manifest", async () => {
  const { post, setClock, sql, worker, publisher, parts, files } = await rig();
  await post(view());
  await setClock("10:10");
  await worker.flush(() => false);
  const read = async (name) => {
    if (name.startsWith("tallies/")) await publisher.publish({ force: true });
    return files.read(name);
  };
  const overtaken = new Proxy(files, { get: (_, key) => (key === "read" ? read : files[key].bind(files)) });
  await new Publisher({ ...parts, files: overtaken }).publish({ force: true });
  expect(await sql("SELECT pageviews FROM traffic")).toEqual([{ pageviews: 1 }]);
});
