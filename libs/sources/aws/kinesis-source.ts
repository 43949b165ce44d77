import {
  DescribeStreamSummaryCommand,
  KinesisClient,
  ListShardsCommand,
  type Shard,
} from "@aws-sdk/client-kinesis";
import { z } from "zod";
import { allDone } from "../../files/all-done.ts";
import type { Demand, Poll, Reading, Source, SourceParts } from "../source.ts";
import { awsFailure, clientOptions, isAwsError } from "./client.ts";
import { ShardReader } from "./shard-reader.ts";

const laneNote = z.object({ startMs: z.number() }).optional();

/** A Kinesis data stream. Each shard is a lane, and is begun once its parents have been read to their ends. */
export class KinesisSource implements Source {
  readonly #client = new KinesisClient(clientOptions());
  readonly #stream: string;
  readonly #parts: SourceParts;
  readonly #readers = new Map<string, ShardReader>();
  #shards: (Shard & { id: string; lane: string })[] = [];
  /** After a shard has ended, until the list shows that it has. */
  #isListStale = true;

  constructor(stream: string, parts: SourceParts) {
    this.#stream = stream;
    this.#parts = parts;
  }

  /** A stream has one name, and no other address. */
  identify(): Promise<string> {
    return Promise.resolve(`kinesis:${this.#stream}`);
  }

  async notesAtEnd(): Promise<Map<string, unknown>> {
    const startMs = this.#parts.now();
    await this.#list().catch((error: unknown) => {
      // All that comes into a stream that is not there yet is new.
      if (!isAwsError(error, "ResourceNotFoundException")) throw this.#failure(error);
    });
    return new Map(this.#shards.map(({ lane }) => [lane, { startMs }]));
  }

  async poll(demand: Demand): Promise<Poll> {
    try {
      const due = [...this.#readers.values()].filter((reader) => reader.isDue && !demand.isFull(reader.lane));
      const readings = await allDone(due.map((reader) => reader.read()));
      if (this.#isListStale || due.some((reader) => reader.hasEnded)) await this.#list();
      // Its children are not in the list yet, and nothing may pass them.
      const unlisted: Reading = {
        lane: "unlisted",
        records: [],
        status: this.#isListStale ? "behind" : "closed",
      };
      return { readings: [...readings, ...this.#beginShards(), unlisted] };
    } catch (error) {
      throw this.#failure(error);
    }
  }

  close(): Promise<void> {
    this.#client.destroy();
    return Promise.resolve();
  }

  async #list(): Promise<void> {
    const StreamName = this.#stream;
    const summary = await this.#client.send(new DescribeStreamSummaryCommand({ StreamName }));
    // A stream that is made anew has shards of the same names.
    const life = summary.StreamDescriptionSummary?.StreamCreationTimestamp?.getTime().toString(36) ?? "";
    const shards: Shard[] = [];
    let NextToken: string | undefined;
    do {
      const page = await this.#client.send(new ListShardsCommand(NextToken ? { NextToken } : { StreamName }));
      shards.push(...(page.Shards ?? []));
      NextToken = page.NextToken;
    } while (NextToken);
    this.#shards = shards.map((shard) => {
      const id = shard.ShardId ?? "";
      return { ...shard, id, lane: `${life}s${id.replace(/^shardId-0*(?=\d)/, "")}` };
    });
    const parents = new Set(shards.flatMap(parentsOf));
    this.#isListStale =
      this.#shards.length === 0 || this.#shards.some(({ id }) => this.#hasEnded(id) && !parents.has(id));
  }

  #beginShards(): Reading[] {
    const listed = new Set(this.#shards.map(({ id }) => id));
    const isReady = (shard: Shard) => parentsOf(shard).every((id) => !listed.has(id) || this.#hasEnded(id));
    return this.#shards
      .filter((shard) => !this.#readers.has(shard.id) && isReady(shard))
      .map((shard) => {
        const { id, lane } = shard;
        const { position, note } = this.#parts.bookmarks.get(lane) ?? {};
        const isOrphan = parentsOf(shard).some((parent) => !listed.has(parent)) && this.#hasLostShard();
        const place = {
          stream: this.#stream,
          shardId: id,
          lane,
          position,
          isOrphan,
          ...laneNote.parse(note),
        };
        this.#readers.set(id, new ShardReader(this.#client, place, this.#parts));
        return { lane, records: [], status: "behind" };
      });
  }

  /** Kinesis stops listing a closed shard once its records have expired. */
  #hasLostShard(): boolean {
    const listed = new Set(this.#shards.map(({ lane }) => lane));
    return [...this.#parts.bookmarks].some(([lane, { position }]) => position && !listed.has(lane));
  }

  #hasEnded(shardId: string): boolean {
    return this.#readers.get(shardId)?.hasEnded ?? false;
  }

  #failure(cause: unknown): Error {
    return awsFailure(`The Kinesis stream ${this.#stream}`, cause);
  }
}

function parentsOf({ ParentShardId, AdjacentParentShardId }: Shard): string[] {
  return [ParentShardId, AdjacentParentShardId].filter((id) => typeof id === "string");
}
