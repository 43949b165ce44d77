/** Lets jobs that poll for each other's work rest, where all run in one thread. */
export class Bell {
  readonly #restMs: number;
  readonly #now: () => number;
  #rings = 0;

  /** `restMs` bounds how long work that rang no bell, such as another process's, goes unnoticed. */
  constructor(restMs: number, now: () => number = () => performance.now()) {
    this.#restMs = restMs;
    this.#now = now;
  }

  ring(): void {
    this.#rings++;
  }

  /** A job that runs `round` only after a ring, after a rest, or after a round that gave false for a failure. */
  listen(round: () => Promise<boolean>): () => Promise<void> {
    let done: { rings: number; atMs: number } | undefined;
    return async () => {
      const start = { rings: this.#rings, atMs: this.#now() };
      if (done?.rings === start.rings && start.atMs - done.atMs < this.#restMs) return;
      done = (await round()) ? start : undefined;
    };
  }
}
