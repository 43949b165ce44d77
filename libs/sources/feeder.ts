import type { Rules } from "../engine/engine.ts";
import type { Log } from "../log/log.ts";
import type { Checkpoints } from "./checkpoints.ts";
import { SourceClock } from "./clock.ts";
import type { Item, SourceIntake } from "./intake.ts";
import { Merge } from "./merge.ts";
import { Outbox } from "./outbox.ts";
import type { Poll, Source } from "./source.ts";

const MAX_ITEMS_PER_STEP = 5000;
/** This much is read again after a crash, and dropped by the gates. */
const CHECKPOINT_INTERVAL_MS = 5000;
/** Keeps the list of what a checkpoint settles well within one record of the log. */
const MAX_UNSAVED_LANES = 2000;

export interface FeederParts {
  source: Pick<Source, "poll">;
  checkpoints: Checkpoints;
  intake: SourceIntake;
  log: Pick<Log, "partitions" | "append">;
  rules: Rules;
  now: () => number;
  /** What the source's clock may reach: the wall clock, unless that has just jumped ahead. */
  steady: () => number;
  /** A clock that nobody can set, so that a jump of the wall clock is not taken for silence. */
  elapsed: () => number;
}

export interface Step {
  /** `waiting`: for a lane that could not be read yet. */
  pace: "busy" | "waiting" | "caughtUp";
  problem?: string;
  /** Why records of this step were rejected. */
  reasons: Set<string>;
}

/** Copies a source into its stream's log. After any failure it is thrown away, and a new one starts from the last checkpoint. */
export class Feeder {
  readonly #parts: FeederParts;
  readonly #merge = new Merge();
  readonly #clock: SourceClock;
  readonly #outbox: Outbox;
  #saved: { atMs: number; horizonMs: number } | undefined;

  constructor(parts: FeederParts) {
    this.#parts = parts;
    this.#clock = new SourceClock(parts.checkpoints.clock, parts.steady());
    this.#outbox = new Outbox(parts.log, parts.rules);
  }

  async step(): Promise<Step> {
    const { source, checkpoints, now, steady } = this.#parts;
    // The last reader may have died between its checkpoint and this.
    if (!this.#saved) await this.#announce();
    const startedAtMs = Math.round(this.#parts.elapsed());
    const poll = await source.poll(this.#merge).catch(async (error: unknown) => {
      await this.save();
      throw error;
    });
    await this.#receive(poll);

    const items = this.#merge.take(MAX_ITEMS_PER_STEP, poll.holdAfterMs);
    const isCaughtUp = this.#merge.isCaughtUp && poll.holdAfterMs === undefined;
    const wallMs = steady();
    const reasons = new Set<string>();
    for (const item of items) {
      if (item.value && "reason" in item.value) reasons.add(item.value.reason);
      this.#clock.read(item, wallMs);
      this.#outbox.add(item, this.#clock.at(wallMs));
    }
    this.#clock.polled(startedAtMs, isCaughtUp);
    await this.#outbox.send(checkpoints.number, this.#clock.at(wallMs));
    this.#moveBookmarks(items);

    const isDue = Math.abs(now() - (this.#saved?.atMs ?? 0)) >= CHECKPOINT_INTERVAL_MS;
    if (isDue || checkpoints.unsavedLanes >= MAX_UNSAVED_LANES) await this.save();
    const isBusy = items.length > 0 || poll.readings.some(({ records }) => records.length > 0);
    return { pace: isCaughtUp ? "caughtUp" : isBusy ? "busy" : "waiting", problem: poll.problem, reasons };
  }

  /** Stores how far the log has got, if it has moved. */
  async save(): Promise<void> {
    const { checkpoints } = this.#parts;
    if (checkpoints.unsavedLanes === 0 && this.#outbox.horizonMs === this.#saved?.horizonMs) return;
    await checkpoints.save(this.#clock.saved);
    await this.#announce();
  }

  async #announce(): Promise<void> {
    const { checkpoints, now, steady } = this.#parts;
    if (checkpoints.number > 0)
      await this.#outbox.send(checkpoints.number, this.#clock.at(steady()), checkpoints.settled);
    this.#saved = { atMs: now(), horizonMs: this.#outbox.horizonMs };
  }

  async #receive({ readings, notes = new Map() }: Poll): Promise<void> {
    const { checkpoints, intake, now } = this.#parts;
    const hasNewLane = [...notes.keys()].some((lane) => !checkpoints.bookmarks.has(lane));
    for (const [lane, note] of notes) checkpoints.update(lane, note === null ? null : { note });
    if (hasNewLane) await this.save();
    const nowMs = now();
    this.#merge.add(
      readings.map(({ lane, status, records }) => ({
        lane,
        status,
        items: records.map((record) => intake.itemOf(lane, record, nowMs)),
      })),
    );
  }

  #moveBookmarks(items: readonly Item[]): void {
    const lastOfLane = new Map<string, Item>();
    for (const item of items) lastOfLane.set(item.lane, item);
    for (const [lane, { position, arrivalMs }] of lastOfLane)
      this.#parts.checkpoints.update(lane, { position, arrivalMs });
  }
}
