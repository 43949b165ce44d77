// Events are counted when they are committed, so what a worker reads again after a failure counts once.
import type { Part } from "../batches/manifest.ts";
import type { Output } from "../engine/engine.ts";
import { Meter } from "./meter.ts";
import { observe, type Sample } from "./sample.ts";

/** What one partition has seen since its last commit. */
export class UncommittedCounts {
  late = 0;
  repeats = 0;
  readonly rejects = new Map<string, number>();

  add({ late, repeats, reasons }: Output): void {
    this.late += late;
    this.repeats += repeats;
    for (const reason of reasons) this.addReject(reason);
  }

  addReject(reason: string): void {
    this.rejects.set(reason, (this.rejects.get(reason) ?? 0) + 1);
  }
}

/** The totals of one stream's worker. */
export class CommitMeter {
  readonly #meter = new Meter();
  readonly #stream: string;

  constructor(stream: string) {
    this.#stream = stream;
  }

  committed(parts: readonly Part[], { late, repeats, rejects }: UncommittedCounts, tookMs: number): void {
    const [meter, stream] = [this.#meter, this.#stream];
    const events = parts.filter(({ table }) => table === "events" || table === "transitions");
    meter.series("tidemark_events_processed_total", { stream }).value += events.reduce(
      (sum, { rows }) => sum + rows,
      0,
    );
    meter.series("tidemark_events_late_total", { stream }).value += late;
    meter.series("tidemark_events_repeated_total", { stream }).value += repeats;
    for (const [reason, count] of rejects)
      meter.series("tidemark_rejects_total", { stream, reason }).value += count;
    observe(meter.series("tidemark_checkpoint_seconds", { stream }), tookMs / 1000);
  }

  samples(): Sample[] {
    return this.#meter.counted();
  }
}
