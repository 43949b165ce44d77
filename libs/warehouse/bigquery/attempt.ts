// The loading of one table of one manifest is a numbered series of attempts. Each is a create-only file that is
// written before its job starts and after the job before it has ended, so that racing loaders do the same thing.
import { createHash } from "node:crypto";
import { z } from "zod";
import type { Manifest } from "../../batches/manifest.ts";
import { manifestName } from "../../batches/names.ts";
import type { DatasetAddress } from "../../settings/addresses.ts";
import type { TableName } from "../../tables/tables.ts";

const refusal = z.object({
  name: z.string(),
  reason: z.string(),
  /** Of the content that was refused, to notice a repair. Null for a missing file. */
  sha256: z.string().nullable(),
});

export const attemptSchema = z.object({
  /** From 1, without gaps. */
  number: z.number(),
  jobId: z.string(),
  plannedAtMs: z.number(),
  /** This attempt's job holds the first batch of files. With no batch there is no job: the series is at rest. */
  batches: z.array(z.array(z.string())),
  refused: z.array(refusal),
  /** The rows of the parts that no job holds, because retention or an erasure had emptied them. */
  lackingRows: z.number().optional(),
  /** Jobs in a row that failed through no fault of a file, and what the last of them said. */
  failures: z.object({ count: z.number(), message: z.string() }).optional(),
  /** The stream was undone, and no attempt may follow. */
  isUndone: z.boolean().optional(),
});

export type Refusal = z.infer<typeof refusal>;
export type Attempt = z.infer<typeof attemptSchema>;
export type Plan = Omit<Attempt, "number" | "jobId" | "plannedAtMs">;

/** Job ids are shared by a whole project, so the digest also tells datasets and installations apart. */
export function jobIdOf(
  { dataset }: DatasetAddress,
  manifest: Manifest,
  table: TableName,
  attempt: number,
): string {
  const digest = createHash("sha256")
    .update(JSON.stringify([dataset, manifestName(manifest.stream, manifest.number), manifest.id]))
    .digest("hex");
  const stream = manifest.stream.replace(/[^\w-]/g, "-").slice(0, 64);
  return ["tidemark", stream, manifest.number, digest.slice(0, 32), table, attempt].join("_");
}
