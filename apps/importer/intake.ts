import { randomUUID } from "node:crypto";
import type { ImportedContent } from "../../libs/batches/manifest.ts";
import type { Event, Reject } from "../../libs/events/event.ts";
import { AMBIGUOUS_DATE, normalize } from "../../libs/events/normalize.ts";
import { toReject } from "../../libs/events/reject.ts";
import { Reasons, TypeCounts, warnOfLostFiles, type Findings, type SeenFile } from "./findings.ts";
import type { HashedSource } from "./hashing.ts";
import type { ImportOptions } from "./options.ts";
import type { TakenRange } from "./overlap.ts";
import { Reading } from "./reading.ts";

export interface Intaken {
  events: Event[];
  /** Transitions add up in any order, so they need no sorting. */
  transitions: Event[];
  rejects: Reject[];
  /** Of the text that `events` were made from. */
  sizeBytes: number;
}

/** Reads the sources of one import into events and rejects, and keeps account of them. */
export class Intake {
  readonly counts = { read: 0, duplicates: 0, skipped: 0, rejected: 0 };
  readonly contents: ImportedContent[] = [];
  readonly sites = new Set<string>();
  readonly #types = new TypeCounts();
  readonly #files: SeenFile[] = [];
  readonly #warnings: string[] = [];
  readonly #lostFiles: string[] = [];
  readonly #rejected = new Reasons();
  readonly #skipped = new Reasons();
  /** The start of the ids that it makes up, which never repeat. */
  readonly idPrefix: string;
  /** Never stored, so that nobody can find an address from a visitor's id. */
  readonly #visitorSalt = randomUUID();
  readonly #options: ImportOptions;
  readonly #nowMs: number;

  constructor(id: string, options: ImportOptions, nowMs: number) {
    this.idPrefix = `${id}-`;
    this.#options = options;
    this.#nowMs = nowMs;
  }

  get findings(): Findings {
    return {
      files: this.#files,
      types: this.#types.all,
      rejected: this.#rejected.all,
      skipped: this.#skipped.all,
      warnings: [...(this.#files.length > 1 ? warnOfLostFiles(this.#lostFiles) : []), ...this.#warnings],
    };
  }

  /** Records in one of the `taken` ranges count as duplicates. */
  async *read(
    source: HashedSource,
    taken: readonly TakenRange[],
    onBytes: (bytes: number) => void,
  ): AsyncGenerator<Intaken> {
    const { counts } = this;
    const before = { ...counts };
    const reading = this.#readingOf(source);
    const { arrival } = reading;
    for await (const records of reading.batches(onBytes)) {
      const batch: Intaken = { events: [], transitions: [], rejects: [], sizeBytes: 0 };
      for (const record of records) {
        counts.read++;
        if (!reading.take(record, taken)) {
          counts.duplicates++;
          continue;
        }
        if (record.skipped) {
          counts.skipped++;
          this.#skipped.add(record.skipped, source.name, record.line);
          continue;
        }
        let event = record.problem ?? normalize(record.value, arrival);
        if (event === AMBIGUOUS_DATE) {
          await reading.settleDateOrder(record);
          event = normalize(record.value, arrival);
        }
        if (typeof event === "string") {
          counts.rejected++;
          this.#rejected.add(event, source.name, record.line);
          batch.rejects.push(toReject(event, record, arrival));
          continue;
        }
        reading.accept();
        this.sites.add(event.site);
        this.#types.add(event.type);
        if (event.type === "transition") batch.transitions.push(event);
        else {
          batch.events.push(event);
          batch.sizeBytes += record.text.length;
        }
      }
      yield batch;
    }
    const { content, seen, warning } = reading.finish();
    this.contents.push(content);
    this.#files.push(seen);
    const gained = (count: keyof typeof counts) => counts[count] - before[count];
    if (gained("rejected") > 0 && gained("rejected") + gained("skipped") === gained("read"))
      this.#lostFiles.push(source.name);
    if (warning) this.#warnings.push(warning);
  }

  #readingOf(source: HashedSource): Reading {
    const { zone, dateOrder, site, pageParams } = this.#options;
    return new Reading(
      source,
      { ...this.#options, visitorSalt: this.#visitorSalt },
      {
        receivedAtMs: this.#nowMs,
        newId: () => `${this.idPrefix}${this.counts.read}`,
        zone,
        dateOrder,
        site,
        pageParams,
        mayCountTransitions: true,
      },
    );
  }
}
