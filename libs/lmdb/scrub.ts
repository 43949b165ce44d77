// LMDB never overwrites what it removes: the bytes stay in free pages, and in the spare room of those in use.
// A fresh copy cannot take the file's place, because a running server has it mapped.
import { closeSync, fstatSync, fsyncSync, openSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ABORT } from "lmdb";
import { openDatabase, type Lmdb } from "./lmdb.ts";
import { usedBytesOf, type Range } from "./used-bytes.ts";

/** Writers are held up this long for readers to move on, and then let go for ten times as long. */
const READERS_WAIT_MS = 25;
const BLOCK_BYTES = 1024 * 1024;

/**
 * Zeroes every byte of the database's file that no entry needs. Other processes may be using it: their writes wait
 * meanwhile. It changes no byte that is read, so it may be cut off anywhere.
 */
export async function scrubLmdb(folder: string, signal: AbortSignal): Promise<void> {
  const file = openSync(join(folder, "data.mdb"), "r+");
  const db = openDatabase(folder);
  try {
    while (!scrubUnlessRead(db, file)) await sleep(10 * READERS_WAIT_MS, undefined, { signal });
    fsyncSync(file);
  } finally {
    closeSync(file);
    await db.close();
  }
}

/** False while somebody reads an earlier transaction, which lies in the free pages. */
function scrubUnlessRead(db: Lmdb, file: number): boolean {
  let isDone = false;
  // It writes nothing through LMDB, and is there for the lock.
  db.transactionSync(() => {
    const last = db.getWriteTxnId() - 1;
    if (isAnotherRead(db, last))
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, READERS_WAIT_MS);
    if (isAnotherRead(db, last)) return ABORT;
    // After a power cut, LMDB must not go back to the transaction before it.
    fsyncSync(file);
    zeroAllBut(usedBytesOf(file, last), file);
    isDone = true;
    return ABORT;
  });
  return isDone;
}

/** A reader's line ends in its transaction, or in a dash while it rests. Any other counts as in the way. */
function isAnotherRead(db: Lmdb, transaction: number): boolean {
  // Frees the places of readers that were killed.
  db.readerCheck();
  const readers = db.readerList().split("\n");
  return readers.some((line) => /\d/.test(line) && !line.endsWith(" -") && !line.endsWith(` ${transaction}`));
}

function zeroAllBut(used: readonly Range[], file: number): void {
  const { size } = fstatSync(file);
  const [block, zeros] = [Buffer.alloc(BLOCK_BYTES), Buffer.alloc(BLOCK_BYTES)];
  for (const [from, to] of blocksBetween([...used, [size, size]])) {
    const sizeBytes = readSync(file, block, 0, to - from, from);
    // Reading first spares the disk what is blank already, and leaves a sparse file sparse.
    if (block.compare(zeros, 0, sizeBytes, 0, sizeBytes) === 0) continue;
    for (let at = 0; at < sizeBytes;) at += writeSync(file, zeros, at, sizeBytes - at, from + at);
  }
}

function* blocksBetween(ranges: readonly Range[]): Generator<Range> {
  let at = 0;
  for (const [from, to] of ranges) {
    for (; at < from; at += BLOCK_BYTES) yield [at, Math.min(from, at + BLOCK_BYTES)];
    at = to;
  }
}
