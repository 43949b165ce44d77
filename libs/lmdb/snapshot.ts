import { open, type RootDatabase, type Transaction } from "lmdb";

const BATCH_BYTES = 16 * 1024 * 1024;

type RawLmdb = RootDatabase<Buffer, Buffer>;

function openRaw(path: string, readOnly: boolean): RawLmdb {
  const bytes = { encoding: "binary", keyEncoding: "binary" } as const;
  return open<Buffer, Buffer>({ path, readOnly, noSubdir: false, overlappingSync: false, ...bytes });
}

/** A database as of one moment, which holds up none of its writers. */
export class LmdbSnapshot {
  readonly #db: RawLmdb;
  #held: { transaction: Transaction; number: number } | undefined;

  constructor(folder: string) {
    this.#db = openRaw(folder, true);
  }

  /** Whether nothing has been written since `take`. */
  get isCurrent(): boolean {
    return this.#held?.number === this.#lastNumber();
  }

  take(): void {
    this.#held?.transaction.done();
    this.#db.resetReadTxn();
    this.#held = { number: this.#lastNumber(), transaction: this.#db.useReadTransaction() };
  }

  /** Entry by entry, so that nothing that was removed is in the copy. */
  async writeTo(folder: string): Promise<void> {
    const copy = openRaw(folder, false);
    const entries = this.#db.getRange({ transaction: this.#held?.transaction })[Symbol.iterator]();
    const putBatch = () => {
      for (let sizeBytes = 0; sizeBytes < BATCH_BYTES;) {
        const next = entries.next();
        if (next.done) return false;
        copy.putSync(next.value.key, next.value.value);
        sizeBytes += next.value.value.length;
      }
      return true;
    };
    try {
      while (copy.transactionSync(putBatch)) await new Promise(setImmediate);
    } finally {
      await copy.close();
    }
  }

  close(): Promise<void> {
    this.#held?.transaction.done();
    return this.#db.close();
  }

  #lastNumber(): number {
    return (this.#db.getStats() as { lastTxnId: number }).lastTxnId;
  }
}
