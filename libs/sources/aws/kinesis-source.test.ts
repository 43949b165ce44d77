import { createHash } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { awsAt } from "../../../test/support/aws.ts";
import { kinesis } from "../../../test/support/kinesis.ts";
import { listening } from "../../../test/support/listening.ts";
import { line, sourceRig } from "../../../test/support/source-rig.ts";
import { deaggregate } from "./aggregate.ts";
import { KinesisSource } from "./kinesis-source.ts";

/** Views of /a, /b and /c, as AWS's own aws-kinesis-agg packed them. */
const AGGREGATE = Buffer.from(
  "84mawgoCazAKAmsxCgJrMhICMTASAjExEgIxMho0CAAQABoueyJ1c2VySWQiOiJhbmEiLCJwYWdlIjoiL2EiLCJ0aW1lIjoxNzcyMzU5MjAwfRo0CAEQARoueyJ1c2VySWQiOiJhbmEiLCJwYWdlIjoiL2IiLCJ0aW1lIjoxNzcyMzU5MjAxfRo0CAIQAhoueyJ1c2VySWQiOiJhbmEiLCJwYWdlIjoiL2MiLCJ0aW1lIjoxNzcyMzU5MjAyfVdp1rstBAXKAb/IhG4NLW8=",
  "base64",
);

/** Puts `change` between the source and the emulator. A reply with a `__type` is an error. */
async function tamper(stream, change) {
  const proxy = await listening(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const headers = { ...request.headers };
    delete headers.host;
    const real = await fetch(stream.endpoint, { method: "POST", headers, body });
    const reply = change(JSON.parse(body), await real.json());
    response.writeHead(reply.__type ? 400 : 200, { "content-type": headers["content-type"] });
    response.end(JSON.stringify(reply));
  });
  awsAt(proxy);
}

test("an aggregate whose checksum fails is one record", () => {
  const damaged = Buffer.from(AGGREGATE).fill("x", 60, 61);
  expect(deaggregate(AGGREGATE)).toHaveLength(3);
  expect(deaggregate(damaged)).toEqual([damaged]);
});

test("an aggregate in which no record is found is one record, so that it is rejected and not lost", () => {
  const body = Buffer.from("\n\x02k0");
  const empty = Buffer.concat([AGGREGATE.subarray(0, 4), body, createHash("md5").update(body).digest()]);
  expect(deaggregate(empty)).toEqual([empty]);
});

test("aggregates and plain records are read once, through a split while it runs, a crash and a restart", async () => {
  const stream = await kinesis(1);
  await stream.put([[0, AGGREGATE]]);
  const rig = await sourceRig("kinesis:clicks");
  await rig.expectPages("/a", "/b", "/c");
  await stream.split(0, 0.5);
  await stream.put([0.1, 0.9].map((place) => [place, line("/d")]));
  await rig.expectPages("/a", "/b", "/c", "/d", "/d");
  rig.crash();
  await rig.tables();
  await rig.restart();
  await stream.put([[0, line("/e")]]);
  await rig.expectPages("/a", "/b", "/c", "/d", "/d", "/e");
  expect((await rig.tables()).rejects).toEqual([]);
});

test("from the latest only later records count, and a stream that is made anew is read from its start", async () => {
  const stream = await kinesis(2);
  await stream.put([0, 0.9].map((place) => [place, line("/old")]));
  const rig = await sourceRig("kinesis:clicks");
  rig.wait(1);
  await rig.startAtLatest();
  await stream.put([[0, line("/new")]]);
  await rig.expectPages("/new");
  await rig.restart();
  await stream.remove();
  await expect(rig.step()).rejects.toThrow(
    /^The Kinesis stream clicks cannot be read \(Stream clicks .* not found\)/,
  );
  await stream.create();
  await stream.put([[0, line("/anew")]]);
  await rig.expectPages("/new", "/anew");
});

test("a backlog of large records is taken about a megabyte at a time", async () => {
  const stream = await kinesis(1);
  await stream.put(Array(70).fill([0, line("/", "10:00", { title: "x".repeat(40_000) })]));
  const parts = { bookmarks: new Map(), readOptions: { visitorSalt: "" }, orderOf: () => 0, now: Date.now };
  const source = new KinesisSource("clicks", parts);
  onTestFinished(() => source.close());
  const counts: number[] = [];
  const poll = async () => {
    const { readings } = await source.poll({ lanes: 1, isHeld: false, isFull: () => false });
    counts.push(readings.flatMap(({ records }) => records).length);
    return counts.reduce((sum, count) => sum + count);
  };
  await expect.poll(poll, { interval: 20 }).toBe(70);
  expect(Math.max(...counts)).toBeLessThan(30);
});

test("throttling, an expired iterator and an empty reply in the middle of a shard hold the other shards back", async () => {
  const stream = await kinesis(2);
  await stream.put([
    [0, line("/early", "08:00")],
    [0.9, line("/later", "12:00")],
  ]);
  const faults = [
    "ExpiredIteratorException",
    "empty",
    ...Array(3).fill("ProvisionedThroughputExceededException"),
  ];
  await tamper(stream, (asked, reply) => {
    const fault = reply.Records?.some(({ Data }) => atob(Data).includes("/early")) && faults.shift();
    if (!fault) return reply;
    const empty = { Records: [], MillisBehindLatest: 5000, NextShardIterator: asked.ShardIterator };
    return fault === "empty" ? empty : { __type: fault };
  });
  const { events } = await (await sourceRig("kinesis:clicks")).tables();
  expect(faults).toEqual([]);
  expect(events).toMatchObject([
    { page: "/early", is_late: false },
    { page: "/later", is_late: false },
  ]);
});

test("reading goes on when the last sequence number is refused, and a parent that expired is a gap", async () => {
  const stream = await kinesis(2);
  let hasExpired = false;
  await tamper(stream, (asked, reply) => {
    if (!hasExpired) return reply;
    if (asked.StartingSequenceNumber) return { __type: "InvalidArgumentException" };
    return reply.Shards ? { Shards: reply.Shards.slice(1) } : reply;
  });
  await stream.put([0, 0.9].map((place) => [place, line("/read")]));
  const rig = await sourceRig("kinesis:clicks");
  await rig.expectPages("/read", "/read");
  await rig.restart();
  await stream.put([[0, line("/lost")]]);
  await stream.split(0, 0.25);
  await stream.put([0, 0.9].map((place) => [place, line("/later")]));
  hasExpired = true;
  await rig.expectPages("/read", "/read", "/later", "/later");
  expect((await rig.tables()).rejects).toMatchObject([{ reason: "gap in the source" }]);
});
