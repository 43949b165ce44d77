import { once } from "node:events";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";

const require = createRequire(import.meta.url);
const [Encoder, Decoder] = ["encoder", "decoder"].map((name) => require(`kafkajs/src/protocol/${name}`));
const { RecordBatch } = require("kafkajs/src/protocol/recordBatch/v0");
const Record = require("kafkajs/src/protocol/recordBatch/record/v0");

const [PRODUCE, FETCH, LIST_OFFSETS, METADATA, API_VERSIONS] = [0, 1, 2, 3, 18];
const VERSIONS = { [PRODUCE]: 3, [FETCH]: 4, [LIST_OFFSETS]: 1, [METADATA]: 0, [API_VERSIONS]: 2 };
const NOT_LEADER = 6;
const TOPIC = "clicks";

const int32 = (value: number) => new Encoder().writeInt32(value);
const ofTopic = (partitions) => [new Encoder().writeString(TOPIC).writeArray(partitions)];
const readPartitions = (request, readRest) =>
  request
    .readArray((topic) => (topic.readString(), topic.readArray((one) => [one.readInt32(), readRest(one)])))
    .flat();

/**
 * Two brokers with one topic of two partitions, for the faults that one real broker cannot have. A test moves the
 * `leaders`, makes a broker `silent` as a machine that lost power is, and sets the `batches` that a fetch finds.
 */
export async function fakeBrokers() {
  const cluster = {
    topic: TOPIC,
    leaders: [0, 1],
    silent: new Set<number>(),
    /** The bytes that each partition was given. */
    written: ["", ""],
    /** Of partition 0. A fetch gives one, as if each were the last of its segment. */
    batches: [] as { firstOffset: number; lastOffset: number; values: string[] }[],
  };
  const endOf = (partition: number) => (partition === 0 ? (cluster.batches.at(-1)?.lastOffset ?? -1) + 1 : 0);
  const start = (partition: number, node: number) =>
    int32(partition).writeInt16(cluster.leaders[partition] === node ? 0 : NOT_LEADER);

  const answers = {
    [API_VERSIONS]: () => {
      const apis = Object.entries(VERSIONS).map(([key, version]) =>
        new Encoder().writeInt16(Number(key)).writeInt16(version).writeInt16(version),
      );
      return new Encoder().writeInt16(0).writeArray(apis).writeInt32(0);
    },
    [METADATA]: () => {
      const living = [0, 1].filter((node) => !cluster.silent.has(node));
      const partitions = cluster.leaders.map((leader, partition) =>
        new Encoder().writeInt16(0).writeInt32(partition).writeInt32(leader).writeArray([]).writeArray([]),
      );
      return new Encoder()
        .writeArray(living.map((node) => int32(node).writeString("127.0.0.1").writeInt32(ports[node])))
        .writeArray([new Encoder().writeInt16(0).writeEncoder(ofTopic(partitions)[0])]);
    },
    [LIST_OFFSETS]: (request, node) => {
      request.forward(4);
      const partitions = readPartitions(request, (one) => Number(one.readInt64().toString())).map(
        ([partition, at]) =>
          start(partition, node)
            .writeInt64(0)
            .writeInt64(at === -1 ? endOf(partition) : 0),
      );
      return new Encoder().writeArray(ofTopic(partitions));
    },
    [PRODUCE]: (request, node) => {
      request.forward(8);
      const partitions = readPartitions(request, (one) => one.readBytes()).map(([partition, bytes]) => {
        if (cluster.leaders[partition] === node) cluster.written[partition] += bytes.toString();
        return start(partition, node).writeInt64(0).writeInt64(0);
      });
      return new Encoder().writeArray(ofTopic(partitions)).writeInt32(0);
    },
    [FETCH]: async (request, node) => {
      request.forward(17);
      const wanted = readPartitions(request, (one) => [Number(one.readInt64().toString()), one.readInt32()]);
      const partitions = wanted.map(async ([partition, [offset]]) => {
        const batch = partition === 0 && cluster.batches.find(({ lastOffset }) => lastOffset >= offset);
        const [end, bytes] = [endOf(partition), batch ? await bytesOf(batch) : Buffer.alloc(0)];
        return start(partition, node).writeInt64(end).writeInt64(end).writeArray([]).writeBytes(bytes);
      });
      return int32(0).writeArray(ofTopic(await Promise.all(partitions)));
    },
  };

  const ports = await Promise.all(
    [0, 1].map((node) =>
      serving(async (request) => {
        const [key, , id] = [request.readInt16(), request.readInt16(), request.readInt32()];
        request.readString();
        return cluster.silent.has(node)
          ? undefined
          : int32(id).writeEncoder(await answers[key](request, node));
      }),
    ),
  );
  return Object.assign(cluster, {
    access: { brokers: ports.map((port) => `127.0.0.1:${port}`), isTls: false },
  });
}

async function bytesOf({ firstOffset, lastOffset, values }): Promise<Buffer> {
  const records = values.map((value, offsetDelta) => Record({ value, offsetDelta }));
  return (await RecordBatch({ firstOffset, lastOffsetDelta: lastOffset - firstOffset, records })).buffer;
}

async function serving(answer): Promise<number> {
  const server = createServer((socket) => {
    let bytes = Buffer.alloc(0);
    socket.unref().on("error", () => {});
    socket.on("data", (chunk: Buffer) => {
      bytes = Buffer.concat([bytes, chunk]);
      while (bytes.length >= 4 && bytes.length >= 4 + bytes.readInt32BE()) {
        const request = new Decoder(bytes.subarray(4, 4 + bytes.readInt32BE()));
        bytes = bytes.subarray(4 + bytes.readInt32BE());
        void answer(request).then(
          (reply) => reply && socket.write(new Encoder().writeBytes(reply.buffer).buffer),
        );
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return (server.address() as { port: number }).port;
}
