import { expect, test } from "vitest";
import { at } from "../../../test/support/drive.ts";
import { fakeBrokers } from "../../../test/support/fake-brokers.ts";
import { describeWith, KAFKA } from "../../../test/support/services.ts";
import { line, sourceRig } from "../../../test/support/source-rig.ts";
import { foreignTopic } from "../../../test/support/foreign-topic.ts";

test("reading goes on past a batch that compaction has left empty", async () => {
  const cluster = await fakeBrokers();
  cluster.batches = [
    { firstOffset: 0, lastOffset: 0, values: [line("/a")] },
    { firstOffset: 700, lastOffset: 900, values: [] },
    { firstOffset: 901, lastOffset: 901, values: [line("/b")] },
  ];
  await (await sourceRig(`kafka://${cluster.access.brokers[0]}/${cluster.topic}`)).expectPages("/a", "/b");
});

describeWith([KAFKA], "a Kafka topic as a source", () => {
  test("batches of every compression are read once, also after a crash", async () => {
    const topic = await foreignTopic(2);
    const codecs = ["none", "gzip", "snappy", "lz4", "zstd"];
    // Several blocks to a batch.
    const lines = (codec: string) => line(codec, "10:00", { title: "tide ".repeat(200) }).repeat(300);
    for (const [n, codec] of codecs.entries()) await topic.kcat(lines(codec), "-z", codec, "-p", `${n % 2}`);
    const rig = await sourceRig(topic.address);
    await rig.step();
    await rig.restart();
    await rig.step();
    rig.crash();
    await rig.expectPages(...codecs.flatMap((codec) => Array(300).fill(codec)));
    expect(new Set((await rig.tables()).events.map((row) => row.event_id)).size).toBe(1500);
  });

  test.each(["snappy", "lz4", "zstd"])(
    "%s as the broker's own Java code writes it is read",
    async (codec) => {
      const topic = await foreignTopic(1, { "compression.type": codec });
      await topic.kcat(line("/", "10:00", { title: "tide ".repeat(200) }).repeat(200));
      await (await sourceRig(topic.address)).expectPages(...Array(200).fill("/"));
    },
  );

  test("a message may hold several events, a tab-separated line, nothing or rubbish", async () => {
    const topic = await foreignTopic(1);
    const timeless = { value: '{"userId":"ana","page":"/c"}', timestamp: String(at("10:01")) };
    const values = [line("/a") + line("/b"), "Moon\tTide\tlink\t7", null, Buffer.of(0, 255, 1)];
    await topic.send([...values.map((value) => ({ value })), timeless]);
    expect(await (await sourceRig(topic.address)).tables()).toMatchObject({
      events: [{ page: "/a" }, { page: "/b" }, { page: "/c", event_time: at("10:01") }],
      transitions: [{ prev: "Moon", curr: "Tide", clicks: 7 }],
      rejects: [{ reason: expect.stringMatching(/^the message is not JSON/) }],
    });
  });

  test("only committed transactions count, also where they overlap", async () => {
    const topic = await foreignTopic(1);
    const outer = await topic.begin([{ value: line("/aborted-last") }]);
    // The number 0 as a key has the bytes of the marker that ends an aborted transaction.
    await (await topic.begin(Array(2).fill({ key: Buffer.alloc(4), value: line("/aborted") }))).abort();
    await outer.abort();
    await (await topic.begin([{ value: line("/committed") }])).commit();
    await (await sourceRig(topic.address)).expectPages("/committed");
  });

  test("from the latest, only later messages count, also those of an added partition", async () => {
    const topic = await foreignTopic(1);
    await topic.kcat(line("/old"));
    const rig = await sourceRig(topic.address);
    await rig.startAtLatest();
    await topic.kcat(line("/new"));
    await rig.expectPages("/new");
    await topic.growTo(2);
    await topic.kcat(line("/added"), "-p", "1");
    await rig.expectPages("/new", "/added");
  });

  test("offsets that were removed before they were read are a gap, and those removed afterwards are not", async () => {
    const topic = await foreignTopic(1);
    await topic.kcat(line("/a"));
    const rig = await sourceRig(topic.address);
    await rig.expectPages("/a");
    await rig.restart();
    await topic.trimBefore(1);
    await rig.tables();
    await rig.restart();
    await topic.kcat(line("/lost") + line("/lost") + line("/b"));
    await topic.trimBefore(3);
    await rig.expectPages("/a", "/b");
    expect((await rig.tables()).rejects).toMatchObject([
      { reason: "gap in the source", payload: expect.stringContaining("no longer holds offsets 1 to 2") },
    ]);
  });

  test.each([1, 5])(
    "a topic that is made anew is read from its start, with %i messages in it",
    async (count) => {
      const topic = await foreignTopic(1);
      await topic.kcat(line("/old").repeat(3));
      const rig = await sourceRig(topic.address);
      await rig.expectPages("/old", "/old", "/old");
      await rig.restart();
      await topic.remove();
      await expect(rig.step()).rejects.toThrow(`There is no topic ${topic.name} at`);
      await topic.create();
      await topic.kcat(line("/new").repeat(count));
      await rig.step();
      await rig.restart();
      await rig.expectPages("/old", "/old", "/old", ...Array(count).fill("/new"));
      expect((await rig.tables()).rejects).toMatchObject([
        { payload: expect.stringContaining("was made anew") },
      ]);
    },
  );
});
