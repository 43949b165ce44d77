import { constants } from "node:os";
import { open, type RootDatabase } from "lmdb";
import { hasCode } from "../errors/errors.ts";
import { checkFormatVersion } from "../errors/format-version.ts";

const VERSION_KEY = "version";

export type Key = string | (string | number)[];
export type Lmdb = RootDatabase<Buffer, Key>;

/** Commits are on the disk before anyone can read them. */
export const OPEN_OPTIONS = { noSubdir: false, encoding: "binary", overlappingSync: false } as const;

export function openDatabase(folder: string): Lmdb {
  return open<Buffer, Key>({ path: folder, ...OPEN_OPTIONS });
}

/** Refuses a database of a newer version. */
export function openLmdb(folder: string, what: string, version: number): Lmdb {
  const db = openDatabase(folder);
  const found = readNumber(db, VERSION_KEY);
  if (found === undefined) db.putSync(VERSION_KEY, numberBytes(version));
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
  return new Promise<Result>((resolve) => resolve(db.transactionSync(() => step(db)))).catch(explainFullDisk);
}

/** lmdb gives the bare number, and a message that differs each time. */
function explainFullDisk(error: unknown): never {
  if (!hasCode(error, constants.errno.ENOSPC)) throw error;
  throw Object.assign(new Error("ENOSPC: no space left on device, write", { cause: error }), {
    code: "ENOSPC",
  });
}
