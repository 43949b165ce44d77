import { randomUUID } from "node:crypto";
import type { ImportCounts, ImportedContent, ModelFile, Part } from "../../libs/batches/manifest.ts";
import { PartSet } from "../../libs/batches/parts.ts";
import { Engine, type Rules } from "../../libs/engine/engine.ts";
import { seal, type SealRules } from "../../libs/engine/seal.ts";
import type { Event } from "../../libs/events/event.ts";
import type { Files } from "../../libs/files/files.ts";
import { writeImportedModel } from "../../libs/model-store/stored-models.ts";
import { LearningModels } from "../../libs/model/models.ts";
import type { Warehouse } from "../../libs/warehouse/warehouse.ts";
import type { HashedSource } from "./hashing.ts";
import { Intake } from "./intake.ts";
import type { ImportOptions } from "./options.ts";
import type { Ordering } from "./ordering.ts";
import { ContentIndex, takenRecords } from "./overlap.ts";

export interface ImportParts {
  files: Files;
  warehouse: Warehouse;
  scratchFolder: string;
  now: () => number;
  /** `share` is from 0 to 1 within the stage, where that is known. */
  onProgress: (stage: "Reading" | "Counting" | "Loading", share?: number) => void;
}

const NO_ROWS = { add: () => undefined };

/** One pass from sources to Avro parts: the engine with one partition and no checkpoints. */
export class ImportRun {
  readonly intake: Intake;
  readonly written: Part[] = [];
  readonly modelFiles: ModelFile[] = [];
  readonly #models: LearningModels;
  readonly #parts: ImportParts;
  readonly #rules: Rules & SealRules;
  readonly #engine: Engine;
  readonly #isDryRun: boolean;
  readonly #pending = new PartSet();
  #writing: Promise<unknown> = Promise.resolve();
  #late = 0;
  #repeats = 0;

  constructor(id: string, options: ImportOptions, parts: ImportParts) {
    this.intake = new Intake(id, options, parts.now());
    this.#parts = parts;
    this.#isDryRun = options.dryRun;
    this.#rules = { ...options.rules, stream: id, uniqueIdPrefix: this.intake.idPrefix };
    this.#models = LearningModels.untrained(options.rules.maxModels);
    this.#engine = new Engine(
      { ...this.#rules, models: this.#models },
      options.dryRun ? NO_ROWS : this.#pending,
    );
  }

  get counts(): ImportCounts {
    const { read, skipped, rejected } = this.intake.counts;
    const duplicates = this.intake.counts.duplicates + this.#repeats;
    return {
      read,
      accepted: read - duplicates - skipped - rejected,
      late: this.#late,
      duplicates,
      skipped,
      rejected,
    };
  }

  /** Passes over the records that the `known` contents account for. Leaves nothing behind when it fails. */
  async process(sources: HashedSource[], known: ImportedContent[], ordering: Ordering): Promise<this> {
    try {
      await this.#read(sources, known, ordering);
      this.#engine.finish();
      this.#collect();
      if (this.#isDryRun) return this;
      await this.#writing;
      await this.#write();
      for (const model of this.#models.bySite.values()) {
        this.modelFiles.push(await writeImportedModel(this.#parts.files, this.#rules.stream, model));
      }
      return this;
    } catch (error) {
      await this.discard().catch(() => undefined);
      throw error;
    }
  }

  async discard(): Promise<void> {
    await this.#writing.catch(() => undefined);
    for (const { name } of [...this.written, ...this.modelFiles]) await this.#parts.files.remove(name);
  }

  async #read(sources: HashedSource[], known: ImportedContent[], ordering: Ordering): Promise<void> {
    const { onProgress } = this.#parts;
    const totalBytes = sources.reduce((sum, source) => sum + source.sizeBytes, 0);
    let [readBytes, read, counted] = [0, 0, 0];
    const onBytes = (bytes: number) => onProgress("Reading", (readBytes += bytes) / totalBytes);
    const index = new ContentIndex(known);
    for (const source of sources) {
      const taken = takenRecords(source, index.overlapping(source));
      for await (const batch of this.intake.read(source, taken, onBytes)) {
        const { events, transitions, rejects, sizeBytes } = batch;
        this.#engine.push({ clockMs: 0, events: transitions, rejects });
        const released = await ordering.add(events, sizeBytes);
        await this.#count(released);
        read += events.length;
        counted += released.length;
      }
      for (const content of this.intake.contents.slice(-1)) index.add(content);
    }
    for await (const events of ordering.rest()) {
      await this.#count(events);
      if (events.length > 0) onProgress("Counting", (counted += events.length) / read);
    }
  }

  async #count(events: Event[]): Promise<void> {
    this.#engine.pushInEventTime(events);
    this.#collect();
    if (!this.#pending.isFull) return;
    // One set of parts is written while the next fills. Its failure counts when it is next awaited.
    await this.#writing;
    this.#writing = this.#write().then((parts) =>
      parts.forEach((part) => this.#parts.warehouse.stage?.(part)),
    );
    this.#writing.catch(() => undefined);
  }

  #collect(): void {
    const { tallies, late, repeats } = this.#engine.takeOutput();
    if (!this.#isDryRun) seal(tallies, this.#rules, this.#pending);
    this.#late += late;
    this.#repeats += repeats;
  }

  async #write(): Promise<Part[]> {
    const parts = await this.#pending.write(this.#parts.files, this.#rules.stream, randomUUID());
    this.written.push(...parts);
    return parts;
  }
}
