import type { ImportedContent } from "../../libs/batches/manifest.ts";
import { isRecord } from "../../libs/events/json.ts";
import type { Arrival } from "../../libs/events/normalize.ts";
import { fieldsOfKeys } from "../../libs/events/shapes.ts";
import { RecordDecoder, type ReadOptions } from "../../libs/readers/decoder.ts";
import { timeInName } from "../../libs/readers/file-name.ts";
import { observed } from "../../libs/readers/gzip.ts";
import { readRecords } from "../../libs/readers/read-records.ts";
import type { InputRecord } from "../../libs/readers/record.ts";
import { naming } from "./content.ts";
import { ORDER_NAMES, settleDateOrder } from "./date-order.ts";
import { EncodingGuesses } from "./encoding-guesses.ts";
import type { SeenFile } from "./findings.ts";
import type { HashedSource } from "./hashing.ts";
import type { ImportOptions } from "./options.ts";
import type { TakenRange } from "./overlap.ts";

/** One source on its way in: where its reading stands, and what it has turned out to be. */
export class Reading {
  readonly arrival: Arrival;
  readonly #source: HashedSource;
  readonly #options: ImportOptions & ReadOptions;
  readonly #decoder: RecordDecoder;
  readonly #guesses = new EncodingGuesses();
  readonly #ranges: ImportedContent["records"] = [];
  /** Of a topic's messages: one range for each of `#ranges`. */
  readonly #offsets: ImportedContent["records"] = [];
  #latestMs = 0;
  readonly #notes = new Set<string>();
  #record: InputRecord | undefined;
  #index = -1;
  #indexByLine = -1;
  #lastEventIndex = -1;
  #firstEvent: unknown;

  constructor(
    source: HashedSource,
    options: ImportOptions & ReadOptions,
    arrival: Omit<Arrival, "missingTimeMs">,
  ) {
    this.#source = source;
    this.#options = options;
    this.#decoder = new RecordDecoder({ ...options, onGuess: (guess) => this.#guesses.add(guess) });
    const namedMs = timeInName(source.name, options.zone);
    const timeMs = options.timeMs ?? namedMs ?? arrival.receivedAtMs;
    const why = options.timeMs
      ? "from --time"
      : namedMs
        ? "from the file's name"
        : "now; give --time to change that";
    const note = `Transitions are dated ${new Date(timeMs).toISOString()} (${why})`;
    const missingTimeMs = (type: string) => {
      const arrivalMs = this.#record?.arrivalMs;
      if (type !== "transition") return arrivalMs;
      if (arrivalMs !== undefined && options.timeMs === undefined) return arrivalMs;
      this.#notes.add(note);
      return timeMs;
    };
    this.arrival = { ...arrival, missingTimeMs };
  }

  batches(onBytes: (bytes: number) => void, decoder = this.#decoder): AsyncIterable<InputRecord[]> {
    const source = this.#source;
    if (source.records) return source.records(this.#options);
    const chunks = observed(source.chunks(), (chunk) => onBytes(chunk.length));
    return naming(source.name, readRecords(chunks, this.#options, decoder));
  }

  /** Moves on to the record. False if one of the `taken` ranges has it already. */
  take(record: InputRecord, taken: readonly TakenRange[]): boolean {
    const index = ++this.#index;
    if (record.line !== this.#record?.line) this.#indexByLine++;
    this.#record = record;
    const { offset = 0, arrivalMs = 0 } = record;
    for (const { from, to, numbering, latestMs } of taken) {
      const at = latestMs !== undefined ? offset : numbering ? index : this.#indexByLine;
      if (at >= from && at < to && arrivalMs <= (latestMs ?? Infinity)) return false;
    }
    const range = this.#ranges.at(-1);
    const offsets = this.#offsets.at(-1);
    if (range?.[1] === index && offsets) [range[1], offsets[1]] = [index + 1, offset + 1];
    else {
      this.#ranges.push([index, index + 1]);
      this.#offsets.push([offset, offset + 1]);
    }
    this.#latestMs = Math.max(this.#latestMs, arrivalMs);
    return true;
  }

  /** The record that was taken last made an event. */
  accept(): void {
    this.#lastEventIndex = this.#index;
    this.#firstEvent ??= this.#record?.value;
  }

  /** Reads the whole source once more. */
  async settleDateOrder(doubtful: InputRecord): Promise<void> {
    const batches = this.batches(() => undefined, new RecordDecoder(this.#options));
    const order = await settleDateOrder(this.#source.name, batches, doubtful);
    this.arrival.dateOrder = order;
    this.#notes.add(`Dates are read ${ORDER_NAMES[order]}, the only order that fits them all`);
  }

  finish(): { content: ImportedContent; seen: SeenFile; warning?: string } {
    const { name, sizeBytes, sha256, partition } = this.#source;
    const { layout = { shape: this.#source.records ? "messages" : "empty" }, encoding = "utf-8" } =
      this.#decoder;
    const guessed = this.#guesses.description;
    const isNew = this.#ranges.length > 0;
    if (isNew && this.#options.encoding === undefined && this.#guesses.isOtherScript(this.#index)) {
      throw new Error(
        `${name} ${guessed ?? ""}. Nothing was imported. Name its code page, as in --encoding windows-1251, gbk, shift_jis or euc-kr.`,
      );
    }
    if (encoding !== "utf-8") this.#notes.add(`Text is read as ${encoding}`);
    const isLastLost = this.#ranges.at(-1)?.[1] === this.#index + 1 && this.#lastEventIndex < this.#index;
    // A message is never half written.
    const cutRecord = isLastLost && !this.#source.records ? this.#index : undefined;
    const columns = layout.columns ?? (isRecord(this.#firstEvent) ? fieldsOfKeys(this.#firstEvent) : []);
    return {
      content: {
        name,
        sizeBytes,
        sha256,
        records: this.#ranges,
        cutRecord,
        numbering: 2,
        isJson: layout.isJson,
        partition: partition && { id: partition.id, offsets: this.#offsets, latestMs: this.#latestMs },
      },
      seen: { name, shape: layout.shape, columns, notes: [...this.#notes] },
      warning:
        isNew && guessed
          ? `${name} ${guessed}. If that is wrong, undo the import and give --encoding.`
          : undefined,
    };
  }
}
