import { z } from "zod";
import { JsonFormat } from "../files/json-file.ts";
import { TABLE_NAMES } from "../tables/tables.ts";
import { origin } from "./part-notes.ts";

const part = z.object({
  table: z.enum(TABLE_NAMES),
  name: z.string(),
  /** As published. The file says how many of them have been removed since. */
  rows: z.number(),
  /** Retention has removed every row, and the file. `readPart` gives an empty one. */
  isExpired: z.boolean().optional(),
  /** No row is older. Retention notes it, to read the file only when it has rows to remove. */
  earliestMs: z.number().optional(),
  /** Of a file that a span has taken over as it was. */
  origin: origin.optional(),
});
const tallyFile = z.object({ name: z.string(), firstStartMs: z.number(), lastStartMs: z.number() });

/** How far a stream with a log has been published. */
const progress = z.object({
  /** Every row from the log before `offset` is in this manifest or an earlier one. */
  partitions: z.array(z.object({ offset: z.number(), horizonMs: z.number() })),
  /** The windows before this have their rows. */
  sealedUntilMs: z.number(),
  /** Tallies of windows that some partition has not passed yet. */
  tallies: z.array(tallyFile),
  /** Lets a report cut the sessions that are still open. */
  gapMs: z.number(),
  /** Events dropped as repeats so far. */
  repeats: z.number().optional(),
});

const importedContent = z.object({
  name: z.string(),
  sizeBytes: z.number(),
  sha256: z.string(),
  /** The ranges `[from, to)` of its records that this import took. */
  records: z.array(z.tuple([z.number(), z.number()])),
  /** Its last record, if that was rejected: the file may have been read in the middle of a write. */
  cutRecord: z.number().optional(),
  /** Without it, `records` counts all that start in one line as one. */
  numbering: z.literal(2).optional(),
  isJson: z.boolean().optional(),
  /** A topic loses its start, so it is also known by the offsets taken. `latestMs` tells it from one made anew. */
  partition: z
    .object({ id: z.string(), offsets: z.array(z.tuple([z.number(), z.number()])), latestMs: z.number() })
    .optional(),
});

const importCounts = z.object({
  read: z.number(),
  accepted: z.number(),
  late: z.number(),
  duplicates: z.number(),
  skipped: z.number(),
  rejected: z.number(),
});

const modelFile = z.object({ site: z.string(), name: z.string() });

const imported = z.object({
  /** The `--site` given, and the sites that the rows have. */
  site: z.string().optional(),
  sites: z.array(z.string()),
  /** Every option that shapes the rows, by flag. */
  options: z.record(z.string(), z.string()),
  contents: z.array(importedContent),
  counts: importCounts,
  models: z.array(modelFile).optional(),
});

/** One step of a stream, across all tables, so that they agree with each other after every step. */
const manifest = z.object({
  stream: z.string(),
  /** From 1, without gaps. */
  number: z.number(),
  /** Makes it a span: it stands for the manifests from this one to `number`, and has the last one's time and progress. */
  firstNumber: z.number().optional(),
  /** Drawn by the writer, to know its own manifest from a rival's. */
  id: z.string(),
  publishedAtMs: z.number(),
  parts: z.array(part),
  progress: progress.optional(),
  imported: imported.optional(),
  /** Takes back every row of the stream. Nothing follows it. */
  isUndo: z.boolean().optional(),
});

export type Part = z.infer<typeof part>;
export type TallyFile = z.infer<typeof tallyFile>;
export type Progress = z.infer<typeof progress>;
export type ImportedContent = z.infer<typeof importedContent>;
export type ImportCounts = z.infer<typeof importCounts>;
export type ModelFile = z.infer<typeof modelFile>;
export type Imported = z.infer<typeof imported>;
export type Manifest = z.infer<typeof manifest>;

export const MANIFEST_FORMAT = new JsonFormat(2, manifest);
/** Until a stream is folded, or retention rewrites a manifest, a release that knows neither can still read it. */
export const PLAIN_MANIFEST_FORMAT = new JsonFormat(1, manifest);
