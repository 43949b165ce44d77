import { ABORT, open, type RootDatabase, type Transaction } from "lmdb";
import { inBatches } from "../tables/in-batches.ts";
import { OPEN_OPTIONS, openGated } from "./lmdb.ts";

const BATCH_BYTES = 16 * 1024 * 1024;

function openRaw(path: string): RootDatabase<Buffer, Buffer> {
  return open<Buffer, Buffer>({ path, ...OPEN_OPTIONS, keyEncoding: "binary" });
}

/** Copies a database that other processes are using, as of the moment of `take`. */
export class LmdbSnapshot {
  readonly #db: RootDatabase<Buffer, Buffer>;
  #taken: Transaction | undefined;

  constructor(folder: string) {
    this.#db = openGated(folder, () => openRaw(folder));
  }

  /** Every writer waits until `step` has ended, or this process has. */
  async withoutWrites<Result>(step: () => Promise<Result>): Promise<Result> {
    const outcome: Result[] = [];
    await this.#db.transactionSync(async () => {
      outcome.push(await step());
      return ABORT;
    });
    return outcome[0] as Result;
  }

  /** Holds up no writer. */
  take(): void {
    this.#taken?.done();
    this.#db.resetReadTxn();
    this.#taken = this.#db.useReadTransaction();
  }

  /** Entry by entry, so that no bytes of what was removed are in the copy. */
  async writeTo(folder: string): Promise<void> {
    const copy = openRaw(folder);
    try {
      const entries = this.#db.getRange({ transaction: this.#taken });
      for (const batch of inBatches(entries, ({ value }) => value.length, BATCH_BYTES))
        copy.transactionSync(() => batch.forEach(({ key, value }) => copy.putSync(key, value)));
    } finally {
      await copy.close();
    }
  }

  close(): Promise<void> {
    this.#taken?.done();
    return this.#db.close();
  }
}
