// Where everything lies among the files.
import { decodeLeniently } from "../events/text.ts";
import { TABLE_NAMES, type TableName } from "../tables/tables.ts";

export const LIVE = "live";
export const IMPORT_PREFIX = "import-";

const MANIFEST = /^manifests\/([^/]+)\/(\d{10})\.json$/;
const LABEL = /\/(m|s|p(\d+)-)(\d{10,})-[^/]+\.(?:avro|json)$/;

/** Padded, so that names sort as their numbers do. */
export function padded(number: number): string {
  return String(number).padStart(10, "0");
}

/** Of a stream, as it is in the names of files. Never fails, because anybody may put a file among them. */
export function decodeName(name: string): string {
  return decodeLeniently(name, decodeURIComponent);
}

export function streamFileName(stream: string): string {
  return `streams/${encodeURIComponent(stream)}.json`;
}

export function manifestName(stream: string, number: number): string {
  return `${manifestsPrefix(stream)}/${padded(number)}.json`;
}

/** Starts the manifest names of every stream whose name starts with `streamPrefix`. */
export function manifestsPrefix(streamPrefix: string): string {
  return `manifests/${encodeURIComponent(streamPrefix)}`;
}

export function parseManifestName(name: string): { stream: string; number: number } | undefined {
  const [, stream, number] = MANIFEST.exec(name) ?? [];
  return stream === undefined ? undefined : { stream: decodeName(stream), number: Number(number) };
}

export function spansPrefix(stream: string): string {
  return `spans/${encodeURIComponent(stream)}/`;
}

/** By its first number, so that of two spans that would overlap only one can be created. */
export function spanName(stream: string, firstNumber: number): string {
  return `${spansPrefix(stream)}${padded(firstNumber)}.json`;
}

export const ALL_PARTS_PREFIX = "parts/";

export function partsPrefix(stream: string): string {
  return `${ALL_PARTS_PREFIX}${encodeURIComponent(stream)}/`;
}

/** `label` names the writer and its attempt, so that no two writers ever want one name. */
export function partName(stream: string, table: TableName, label: string): string {
  return `${partsPrefix(stream)}${table}/${label}.avro`;
}

/** Every writer's label is some numbers and then a UUID. A span numbers its parts after that. */
export function isOwnPartName(name: string): boolean {
  return /\/(?:[a-z]?\d+-)*[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}(?:-\d+)?\.avro$/.test(name);
}

export function tableOfPart(name: string): TableName | undefined {
  return TABLE_NAMES.find((table) => name.split("/")[2] === table);
}

export function talliesPrefix(stream: string): string {
  return `tallies/${encodeURIComponent(stream)}/`;
}

export function talliesName(stream: string, label: string): string {
  return `${talliesPrefix(stream)}${label}.json`;
}

/** What a part or a file of tallies was written for: a commit up to an offset, a manifest, or a span. */
export type Purpose = { partition: number; toOffset: number } | { number: number } | { firstNumber: number };

/** `attempt` is drawn by the writer. */
export function labelFor(purpose: Purpose, attempt: string): string {
  if ("partition" in purpose) return `p${purpose.partition}-${padded(purpose.toOffset)}-${attempt}`;
  if ("number" in purpose) return `m${padded(purpose.number)}-${attempt}`;
  return `s${padded(purpose.firstNumber)}-${attempt}`;
}

/** Nothing for a file that has no such label. */
export function purposeOf(name: string): Purpose | undefined {
  const [, kind, partition, digits] = LABEL.exec(name) ?? [];
  if (kind === undefined) return undefined;
  if (partition !== undefined) return { partition: Number(partition), toOffset: Number(digits) };
  return kind === "m" ? { number: Number(digits) } : { firstNumber: Number(digits) };
}

export function snapshotsPrefix(stream: string, partition: number): string {
  return `snapshots/${encodeURIComponent(stream)}/${partition}/`;
}

export function resetMarkName(stream: string): string {
  return `streams/${encodeURIComponent(stream)}.reset.json`;
}

export const RETENTION_CLOCK_NAME = "retention.json";

export const ALL_CHECKPOINTS_PREFIX = "sources/checkpoints/";

export function checkpointsPrefix(stream: string): string {
  return `${ALL_CHECKPOINTS_PREFIX}${encodeURIComponent(stream)}/`;
}

/** `digest` stands for one of a source's addresses, or for its identity. */
export function sourceAliasName(digest: string): string {
  return `sources/aliases/${digest}.json`;
}
