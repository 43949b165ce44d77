import { messageOf } from "../errors/errors.ts";
import type { Logger } from "./logger.ts";

const DEFAULT_STALL_MS = 60_000;

export interface TaskStatus {
  task: string;
  rounds: number;
  failures: number;
  isFailing: boolean;
  /** Of the round in progress, or 0. */
  runningMs: number;
}

/** Knows which of a process's recurring tasks are failing or stuck. */
export class Health {
  readonly #logger: Logger;
  readonly #now: () => number;
  readonly #failures = new Map<string, string>();
  /** Of every task that has had a round. */
  readonly #counts = new Map<string, { rounds: number; failures: number }>();
  readonly #rounds = new Map<string, { startMs: number; stallMs: number }>();

  constructor(logger: Logger, now: () => number = () => performance.now()) {
    this.#logger = logger;
    this.#now = now;
  }

  /** Runs one round of a task and says whether it succeeded. A failure is logged once, not on every retry. */
  async watch(task: string, round: () => Promise<unknown>, stallMs?: number): Promise<boolean> {
    try {
      await this.timed(task, round, stallMs);
      this.succeeded(task);
      return true;
    } catch (error) {
      this.failed(task, error);
      return false;
    }
  }

  /** The task is stuck while this takes too long. Its outcome is the caller's to report. */
  async timed<Result>(
    task: string,
    work: () => Promise<Result>,
    stallMs = DEFAULT_STALL_MS,
  ): Promise<Result> {
    this.#rounds.set(task, { startMs: this.#now(), stallMs });
    try {
      return await work();
    } finally {
      this.#rounds.delete(task);
    }
  }

  succeeded(task: string): void {
    this.#countsOf(task).rounds++;
    if (this.#failures.delete(task)) this.#logger.info({ task }, "Working again.");
  }

  failed(task: string, error: unknown): void {
    const message = messageOf(error);
    if (this.#failures.get(task) !== message) this.#logger.error({ task }, message);
    this.#failures.set(task, message);
    const counts = this.#countsOf(task);
    counts.rounds++;
    counts.failures++;
  }

  isFailing(task: string): boolean {
    return this.#failures.has(task);
  }

  tasks(): TaskStatus[] {
    const nowMs = this.#now();
    return Array.from(new Set([...this.#counts.keys(), ...this.#rounds.keys()]), (task) => ({
      task,
      ...this.#countsOf(task),
      isFailing: this.isFailing(task),
      runningMs: nowMs - (this.#rounds.get(task)?.startMs ?? nowMs),
    }));
  }

  /** Names tasks only, because anyone may ask. The log has the causes. */
  problems(nameOf = (task: string) => task): string[] {
    const stalled = [...this.#rounds].filter(([, { startMs, stallMs }]) => this.#now() > startMs + stallMs);
    return [
      ...Array.from(this.#failures.keys(), (task) => `${nameOf(task)} is failing`),
      ...stalled.map(([task]) => `${nameOf(task)} is stuck`),
    ];
  }

  #countsOf(task: string) {
    let counts = this.#counts.get(task);
    if (!counts) this.#counts.set(task, (counts = { rounds: 0, failures: 0 }));
    return counts;
  }
}
