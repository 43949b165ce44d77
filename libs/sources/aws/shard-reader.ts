import {
  GetRecordsCommand,
  GetShardIteratorCommand,
  type GetShardIteratorInput,
  type KinesisClient,
} from "@aws-sdk/client-kinesis";
import { gapBefore, recordsOfMessages } from "../messages.ts";
import { messageOfPosition, type Position } from "../position.ts";
import type { Reading, SourceParts } from "../source.ts";
import { deaggregate } from "./aggregate.ts";
import { isAwsError } from "./client.ts";

/** A shard takes five calls a second, from all its consumers together. */
const BUSY_PAUSE_MS = 250;
const IDLE_PAUSE_MS = 1000;
/** Ten times what a shard can be given in that time. */
const MAX_RECORDS = 2500;
/** A reply may hold 10 MiB, and all shards are asked at once. Only the number of records can be limited. */
const WANTED_BYTES = 2 ** 20;
/** Before their size is known. An aggregate has about 50 KB. */
const FIRST_RECORDS = 25;
const SEEK_TIMEOUT_MS = 3000;
const THROTTLED = ["ProvisionedThroughputExceededException", "KMSThrottlingException"];

export interface ShardPlace {
  stream: string;
  shardId: string;
  lane: string;
  position?: Position;
  /** What arrived before this is passed over. */
  startMs?: number;
  /** Its parent expired, perhaps before it had been read to its end. */
  isOrphan: boolean;
}

export class ShardReader {
  readonly lane: string;
  /** It was closed by a split or a merge, and all of it has been read. */
  hasEnded = false;
  readonly #client: KinesisClient;
  readonly #place: ShardPlace;
  readonly #parts: SourceParts;
  #position: Position | undefined;
  #iterator: string | undefined;
  /** The sequence number with which a new iterator should start. */
  #expected: string | undefined;
  #nextCallAtMs = 0;
  #limit = FIRST_RECORDS;

  constructor(client: KinesisClient, place: ShardPlace, parts: SourceParts) {
    this.lane = place.lane;
    this.#client = client;
    this.#place = place;
    this.#parts = parts;
    this.#position = place.position;
  }

  get isDue(): boolean {
    return !this.hasEnded && performance.now() >= this.#nextCallAtMs;
  }

  async read(): Promise<Reading> {
    try {
      const reading = await this.#read();
      this.#nextCallAtMs = performance.now() + (reading.status === "atEnd" ? IDLE_PAUSE_MS : BUSY_PAUSE_MS);
      return reading;
    } catch (error) {
      if (isAwsError(error, "ExpiredIteratorException")) this.#iterator = undefined;
      else if (isAwsError(error, ...THROTTLED)) this.#nextCallAtMs = performance.now() + IDLE_PAUSE_MS;
      else throw error;
      return { lane: this.lane, records: [], status: "behind" };
    }
  }

  async #read(): Promise<Reading> {
    this.#iterator ??= await this.#newIterator();
    const reply = await this.#client.send(
      new GetRecordsCommand({ ShardIterator: this.#iterator, Limit: this.#limit }),
    );
    if (reply.Records?.length) this.#limit = limitAfter(reply.Records);
    const nowMs = this.#parts.now();
    const messages = (reply.Records ?? []).map(
      ({ SequenceNumber = "", Data = [], ApproximateArrivalTimestamp }) => ({
        number: SequenceNumber,
        values: deaggregate(Buffer.from(Data)),
        arrivalMs: ApproximateArrivalTimestamp?.getTime() ?? nowMs,
      }),
    );
    const started = messages.filter(({ arrivalMs }) => arrivalMs >= (this.#place.startMs ?? 0));
    const records = recordsOfMessages(started, this.#position, this.#parts.readOptions);
    const [first] = messages;
    if (first && this.#followsGap(first.number)) {
      const { shardId, stream } = this.#place;
      const text = `The last record read from ${shardId} of ${stream}, or from its parent, has expired. Any that followed it and expired too are lost.`;
      records.unshift(gapBefore(first.number, text, nowMs));
    }
    if (first) this.#expected = undefined;
    this.#position = records.at(-1)?.position ?? this.#position;
    this.#iterator = reply.NextShardIterator;
    this.hasEnded = !reply.NextShardIterator;
    // A reply may be empty in the middle of a shard, and full at no distance from its end.
    const isAtEnd = !first && !reply.MillisBehindLatest;
    return { lane: this.lane, records, status: this.hasEnded ? "closed" : isAtEnd ? "atEnd" : "behind" };
  }

  #followsGap(number: string): boolean {
    if (this.#position === undefined) return this.#place.isOrphan;
    return this.#expected !== undefined && number !== this.#expected;
  }

  async #newIterator(): Promise<string | undefined> {
    const { stream, shardId, startMs } = this.#place;
    const at = async (start: Omit<GetShardIteratorInput, "ShardId">, abortSignal?: AbortSignal) => {
      const command = new GetShardIteratorCommand({ StreamName: stream, ShardId: shardId, ...start });
      return (await this.#client.send(command, { abortSignal })).ShardIterator;
    };
    this.#expected = this.#position && messageOfPosition(this.#position);
    const atOldest = () => at({ ShardIteratorType: "TRIM_HORIZON" });
    if (this.#expected) {
      // At the last message and not after it, because only a part of that may have been taken.
      const last = {
        ShardIteratorType: "AT_SEQUENCE_NUMBER",
        StartingSequenceNumber: this.#expected,
      } as const;
      return at(last).catch((error: unknown) => {
        // A number that has expired may be refused.
        if (isAwsError(error, "InvalidArgumentException")) return atOldest();
        throw error;
      });
    }
    if (startMs === undefined) return atOldest();
    // Only a short cut. It is refused when our clock is ahead, and some emulators never answer it.
    const start = { ShardIteratorType: "AT_TIMESTAMP", Timestamp: new Date(startMs) } as const;
    return at(start, AbortSignal.timeout(SEEK_TIMEOUT_MS)).catch(atOldest);
  }
}

function limitAfter(records: readonly { Data?: Uint8Array }[]): number {
  const sizeBytes = records.reduce((sum, { Data }) => sum + (Data?.length ?? 0), 0);
  return Math.min(MAX_RECORDS, Math.ceil((WANTED_BYTES * records.length) / sizeBytes));
}
