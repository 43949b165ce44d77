/** Runs work in the order in which it was given, each after the last has ended. A failure stops only its own. */
export class OneAtATime {
  #last: Promise<unknown> = Promise.resolve();

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#last.then(work);
    this.#last = result.catch(() => undefined);
    return result;
  }

  /** Resolves once all that was given so far has ended, and never fails. */
  async idle(): Promise<void> {
    await this.#last;
  }
}
