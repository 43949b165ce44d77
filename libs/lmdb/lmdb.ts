import { constants } from "node:os";
import { join } from "node:path";
import { ABORT, open, type RootDatabase } from "lmdb";
import { hasCode } from "../errors/errors.ts";
import { checkFormatVersion } from "../errors/format-version.ts";

const VERSION_KEY = "version";

export type Key = string | (string | number)[];
export type Lmdb = RootDatabase<Buffer, Key>;

/** Commits are on the disk before anyone can read them. */
export const OPEN_OPTIONS = { noSubdir: false, encoding: "binary", overlappingSync: false } as const;

/**
 * Opening a database stores, without a lock, the number of the last commit that it has read. If another process commits
 * in between, its next commit overwrites that one. So both take the lock of a second database, which stays empty.
 */
const gates = new WeakMap<object, RootDatabase>();

export function openGated<Db extends { close: () => Promise<void> }>(folder: string, openIt: () => Db): Db {
  const gate = open({ path: join(folder, "gate.mdb"), noSubdir: true, overlappingSync: false });
  const db = holding(gate, openIt);
  const close = db.close.bind(db);
  db.close = () => close().finally(() => gate.close());
  gates.set(db, gate);
  return db;
}

function holding<Result>(gate: RootDatabase, step: () => Result): Result {
  const outcome: Result[] = [];
  gate.transactionSync(() => {
    outcome.push(step());
    return ABORT;
  });
  return outcome[0] as Result;
}

/** Every write must go through this. */
function commit<Result>(db: Lmdb, step: (db: Lmdb) => Result): Result {
  const gate = gates.get(db);
  if (!gate) throw new Error("A database was opened without its gate.");
  return holding(gate, () => db.transactionSync(() => step(db)));
}

export function openDatabase(folder: string): Lmdb {
  return openGated(folder, () => open<Buffer, Key>({ path: folder, ...OPEN_OPTIONS }));
}

/** Refuses a database of a newer version. */
export function openLmdb(folder: string, what: string, version: number): Lmdb {
  const db = openDatabase(folder);
  const found = readNumber(db, VERSION_KEY);
  if (found === undefined) commit(db, () => db.putSync(VERSION_KEY, numberBytes(version)));
  else checkFormatVersion(what, found, version);
  return db;
}

export function readNumber(db: Lmdb, key: Key): number | undefined {
  const bytes = db.get(key);
  return bytes && Number(bytes.toString());
}

export function numberBytes(value: number): Buffer {
  return Buffer.from(String(value));
}

export function lastPartOf(key: Key): string | number | undefined {
  return Array.isArray(key) ? key.at(-1) : key;
}

/** A step that throws changes nothing. */
export function atomically<Result>(db: Lmdb, step: (db: Lmdb) => Result): Promise<Result> {
  return new Promise<Result>((resolve) => resolve(commit(db, step))).catch(explainFullDisk);
}

/** lmdb gives the bare number, and a message that differs each time. */
function explainFullDisk(error: unknown): never {
  if (!hasCode(error, constants.errno.ENOSPC)) throw error;
  throw Object.assign(new Error("ENOSPC: no space left on device, write", { cause: error }), {
    code: "ENOSPC",
  });
}
