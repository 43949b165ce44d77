import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../libs/errors/errors.ts";
import type { Files } from "../../libs/files/files.ts";
import type { Health } from "../../libs/health/health.ts";
import type { Logger } from "../../libs/health/logger.ts";
import { unlessAborted } from "../../libs/health/within.ts";
import type { ReadingOptions } from "../../libs/settings/reading-flags.ts";
import type { Settings } from "../../libs/settings/schema.ts";
import { Checkpoints, OvertakenError } from "../../libs/sources/checkpoints.ts";
import { Feeder, type FeederParts } from "../../libs/sources/feeder.ts";
import { SourceIntake } from "../../libs/sources/intake.ts";
import type { Bookmark, Source, SourceParts } from "../../libs/sources/source.ts";
import { settleStreamName } from "../../libs/sources/stream-name.ts";

const RETRY_MS = 1000;
const PAUSES_MS = { busy: 0, waiting: 20, caughtUp: 200 };

export interface SourceRunParts extends Pick<FeederParts, "now" | "steady"> {
  address: string;
  open: (parts: SourceParts) => Promise<Source>;
  files: Files;
  settings: Pick<Settings, "startAt" | "pageParams">;
  reading: ReadingOptions;
  visitorSalt: string;
  logger: Logger;
  health: Health;
  signal: AbortSignal;
}

export interface Target extends Pick<FeederParts, "log" | "rules"> {
  /** Two may believe that it is theirs. That costs work, and doubles nothing. */
  turn: () => Promise<"now" | "later" | "another's">;
}

/** Keeps one source flowing into its log, through every failure, until the signal. */
export class SourceRun {
  readonly #parts: SourceRunParts;
  /** Only while it is this worker's turn. It outlasts a failure, so that the lag then grows. */
  #reached: { bookmarks: ReadonlyMap<string, Bookmark>; caughtUpAtMs: number } | undefined;

  constructor(parts: SourceRunParts) {
    this.#parts = parts;
  }

  /** Time since the newest record read reached the source, or since the source was last found empty. */
  lagMs(): number | undefined {
    if (!this.#reached) return undefined;
    let reachedMs = this.#reached.caughtUpAtMs;
    for (const { arrivalMs = 0 } of this.#reached.bookmarks.values())
      reachedMs = Math.max(reachedMs, arrivalMs);
    return reachedMs > 0 ? Math.max(0, this.#parts.now() - reachedMs) : undefined;
  }

  /** Gives the stream's name once it is stored where a new source starts. */
  prepare(): Promise<string | undefined> {
    const { address, files, settings } = this.#parts;
    return this.untilDone(() =>
      this.#connected(new Map(), this.#intakeOf(address), async (source) => {
        const stream = await settleStreamName(files, address, () => this.#asked(source.identify()));
        const checkpoints = await Checkpoints.load(files, stream);
        if (checkpoints.number > 0) return stream;
        const notes = settings.startAt === "latest" ? await this.#asked(source.notesAtEnd()) : [];
        for (const [lane, note] of notes) checkpoints.update(lane, { note });
        await checkpoints.save(checkpoints.clock);
        return stream;
      }),
    );
  }

  async feed(target: Target): Promise<void> {
    await this.untilDone(async () => {
      while (!this.#parts.signal.aborted) {
        if ((await target.turn()) === "another's") await this.#standBy();
        else await this.#feedForTurn(target);
      }
    });
  }

  /** Logs a failure and tries again. Gives undefined if the signal comes first. */
  async untilDone<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    const { signal } = this.#parts;
    while (!signal.aborted) {
      try {
        return await work();
      } catch (error) {
        if (error instanceof OvertakenError || error === signal.reason) continue;
        this.#report(messageOf(error));
        await this.#pause(RETRY_MS);
      }
    }
    return undefined;
  }

  /** The lag and the failures of the source are now another worker's to report. */
  async #standBy(): Promise<void> {
    this.#reached = undefined;
    this.#report(undefined);
    await this.#pause(PAUSES_MS.caughtUp);
  }

  async #feedForTurn({ log, rules, turn }: Target): Promise<void> {
    const { files, signal, now, steady } = this.#parts;
    const checkpoints = await Checkpoints.load(files, rules.stream);
    const intake = this.#intakeOf(rules.stream);
    const reached = { bookmarks: checkpoints.bookmarks, caughtUpAtMs: this.#reached?.caughtUpAtMs ?? 0 };
    this.#reached = reached;
    await this.#connected(new Map(checkpoints.bookmarks), intake, async (connected) => {
      const source: FeederParts["source"] = { poll: (demand) => this.#asked(connected.poll(demand)) };
      const feeder = new Feeder({
        source,
        checkpoints,
        intake,
        log,
        rules,
        now,
        steady,
        elapsed: () => performance.now(),
      });
      for (let when = await turn(); when !== "another's" && !signal.aborted; when = await turn()) {
        const step = when === "now" ? await feeder.step() : undefined;
        if (step) this.#report(step.problem);
        if (step?.pace === "caughtUp") reached.caughtUpAtMs = now();
        for (const reason of step?.reasons ?? []) this.#warnOfRejects(reason);
        await this.#pause(PAUSES_MS[step?.pace ?? "waiting"]);
      }
      if (signal.aborted) await feeder.save();
    });
  }

  async #connected<Result>(
    bookmarks: Map<string, Bookmark>,
    intake: SourceIntake,
    work: (source: Source) => Promise<Result>,
  ): Promise<Result> {
    const { open, reading, visitorSalt, now } = this.#parts;
    const orderOf: SourceParts["orderOf"] = (record) => intake.orderOf(record, now());
    const source = await open({ bookmarks, readOptions: { ...reading, visitorSalt }, orderOf, now });
    return work(source).finally(() => this.#asked(source.close()).catch(() => undefined));
  }

  /** A source that does not answer shows as stuck, and must not hold up a stop. */
  #asked<Answer>(answer: Promise<Answer>): Promise<Answer> {
    const { health, address, signal } = this.#parts;
    return health.timed(address, () => unlessAborted(signal, answer));
  }

  #intakeOf(stream: string): SourceIntake {
    const { reading, settings } = this.#parts;
    return new SourceIntake(stream, { ...reading, pageParams: settings.pageParams });
  }

  #report(problem: string | undefined): void {
    const { health, address } = this.#parts;
    if (problem === undefined) health.succeeded(address);
    else health.failed(address, new Error(problem));
  }

  /** Nobody gets a reply that says so, and a topic in an unknown shape would look like a silent one. */
  #warnOfRejects(reason: string): void {
    const { logger, address } = this.#parts;
    logger.warn({ source: address, reason }, "Input is rejected: the table rejects has it.");
  }

  async #pause(pauseMs: number): Promise<void> {
    await sleep(pauseMs, undefined, { signal: this.#parts.signal }).catch(() => undefined);
  }
}
