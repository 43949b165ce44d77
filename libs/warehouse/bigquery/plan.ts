// Decides which files each job holds.
import { openAvro, type AvroFile } from "../../batches/avro.ts";
import type { Part } from "../../batches/manifest.ts";
import { readPart } from "../../batches/parts.ts";
import { messageOf } from "../../errors/errors.ts";
import { NewerFormatError } from "../../errors/format-version.ts";
import type { Files } from "../../files/files.ts";
import { sha256Of } from "../../files/sha256.ts";
import { inBatchesOf } from "../../tables/in-batches.ts";
import type { JobError } from "./api.ts";
import type { Plan, Refusal } from "./attempt.ts";
import { MAX_FILES_PER_JOB } from "./quota.ts";

const READS_AT_ONCE = 4;
/** BigQuery gives this reason for a table that does not fit too, and then no file is to blame. */
const TABLE_MISMATCH = /does not match table|incompatible table partitioning/i;

/**
 * Reads every part first. BigQuery would take a file that ends after any block for a whole one, and reads all the
 * files of a job with the schema of one of them, which during an upgrade would drop the new columns.
 */
export async function planParts(files: Files, parts: readonly Part[]): Promise<Plan> {
  const bySchema = new Map<string, string[]>();
  const refused: Refusal[] = [];
  let lackingRows = 0;
  for (const some of inBatchesOf(READS_AT_ONCE, parts)) {
    for (const found of await Promise.all(some.map((part) => inspect(files, part)))) {
      if ("reason" in found) {
        refused.push(found);
        continue;
      }
      const { name, file } = found;
      if (file.rows === 0) lackingRows += file.removedRows;
      else if (!bySchema.get(file.schema)?.push(name)) bySchema.set(file.schema, [name]);
    }
  }
  const batches = [...bySchema.values()].flatMap((names) => [...inBatchesOf(MAX_FILES_PER_JOB, names)]);
  return { batches, refused, ...(lackingRows > 0 && { lackingRows }) };
}

/** What follows a job that has ended with `errors`. A failed job has loaded nothing. */
export async function planNext(files: Files, ended: Plan, errors: readonly JobError[]): Promise<Plan> {
  const {
    batches: [batch = [], ...later],
    refused,
  } = ended;
  const [fatal] = errors;
  if (!fatal) return { batches: later, refused };

  const message = fatal.message ?? "BigQuery gave no reason.";
  // Errors spell a file as gs://bucket/name or as bigstore/bucket/name.
  const errorOf = (name: string) =>
    errors.find((error) => `${error.location ?? ""} ${error.message ?? ""}`.includes(name));
  const named = batch.filter(errorOf);
  const isFileAtFault =
    fatal.reason === "invalid"
      ? !TABLE_MISMATCH.test(message)
      : fatal.reason === "notFound" && named.length > 0;
  if (!isFileAtFault) {
    return {
      batches: ended.batches,
      refused,
      failures: { count: (ended.failures?.count ?? 0) + 1, message },
    };
  }
  if (named.length === 0 && batch.length > 1) {
    return { batches: [...inBatchesOf(Math.ceil(batch.length / 2), batch), ...later], refused };
  }

  const culprits = new Set(named.length > 0 ? named : batch);
  const setAside = [...refused];
  for (const name of culprits) {
    setAside.push({
      name,
      reason: errorOf(name)?.message ?? message,
      sha256: sha256OrNull(await files.read(name)),
    });
  }
  const rest = batch.filter((name) => !culprits.has(name));
  return { batches: rest.length > 0 ? [rest, ...later] : later, refused: setAside };
}

export async function hasChanged(files: Files, { name, sha256 }: Refusal): Promise<boolean> {
  return sha256OrNull(await files.read(name)) !== sha256;
}

async function inspect(files: Files, part: Part): Promise<Refusal | { name: string; file: AvroFile }> {
  const { name } = part;
  if (part.isExpired) return { name, file: await readPart(files, part) };
  const bytes = await files.read(name);
  const refuse = (reason: string) => ({ name, reason, sha256: sha256OrNull(bytes) });
  if (!bytes) return refuse("It is missing.");
  try {
    const file = openAvro(bytes, name);
    const rows = part.rows - file.removedRows;
    return file.rows === rows ? { name, file } : refuse(`It has ${file.rows} of its ${rows} rows.`);
  } catch (error) {
    if (error instanceof NewerFormatError) throw error;
    return refuse(messageOf(error));
  }
}

function sha256OrNull(bytes: Buffer | undefined): string | null {
  return bytes ? sha256Of(bytes) : null;
}
