// The bulk API's request, and what each item of its reply means.
import { z } from "zod";
import type { Document } from "../sink.ts";
import { indexOf, sinkColumnsOf } from "../tables.ts";
import { serverError } from "./client.ts";

export const BULK_PATH = "/_bulk?filter_path=error,items.*.status,items.*.error";

const item = z.object({ status: z.number(), error: serverError.optional() });
const bulkReply = z.object({ items: z.array(z.object({ index: item.optional(), delete: item.optional() })) });

export type Item = z.infer<typeof item>;
/** Without `index` it goes by the table's name. As an alias, that stands only for the index that takes the writes. */
export type Action = Document & { index?: string };

/** These come as 400 too, but are about the index: every document would be lost until it is mended. */
const INDEX_ERRORS = /^(index_|invalid_index_|invalid_alias_|validation_|cluster_block_)/;
const INDEX_REASONS = /^(no write index|only write ops|pipeline with id|Validation Failed)/;

export function bulkBody(namespace: string, documents: readonly Action[]): string {
  let body = "";
  for (const { table, key, value, index = indexOf(namespace, table) } of documents) {
    const target = JSON.stringify({ _index: index, _id: key });
    body += value === null ? `{"delete":${target}}\n` : `{"index":${target}}\n${value}\n`;
  }
  return body;
}

/** One for each document, in their order. Undefined if the reply is anything else. */
export function itemsOf(reply: unknown, count: number): Item[] | undefined {
  const items = bulkReply.safeParse(reply).data?.items.flatMap((one) => one.index ?? one.delete ?? []);
  return items?.length === count ? items : undefined;
}

export function outcomeOf({ value }: Document, { status, error }: Item): "taken" | "refused" | "failed" {
  if (status < 300 || (status === 404 && value === null)) return "taken";
  const isAboutIndex = INDEX_ERRORS.test(error?.type ?? "") || INDEX_REASONS.test(error?.reason ?? "");
  return status === 400 && !isAboutIndex ? "refused" : "failed";
}

/** The server's own words quote the value, which may be about a visitor. Only the column's name is kept. */
export function refusalReason({ table }: Document, { error }: Item): string {
  const [, named] = /(?:field|mapper|introduction of)[ =]["[](\w+)/.exec(error?.reason ?? "") ?? [];
  const isColumn = sinkColumnsOf(table).some(([name]) => name === named);
  return `${error?.type ?? "bad request"}${isColumn ? ` in ${named ?? ""}` : ""}`;
}
