import { z } from "zod";
import { isRecord } from "../../events/json.ts";
import type { TableName } from "../../tables/tables.ts";
import { indexOf } from "../tables.ts";
import type { Client, Reply } from "./client.ts";
import { fieldsOf, indexTemplateOf } from "./templates.ts";

/** By index: the name may be an alias of several. */
export const mappingsReply = z.record(
  z.string(),
  z.object({ mappings: z.object({ properties: z.record(z.string(), z.unknown()).default({}) }) }),
);

/** Stores a table's template, and makes its index even with no rows, so that a dashboard finds its fields. */
export async function prepareIndex(
  client: Client,
  namespace: string,
  table: TableName,
  signal: AbortSignal,
): Promise<void> {
  const index = indexOf(namespace, table);
  const put = (path: string, body: object) => client.request("PUT", path, body, signal);
  const check = (what: string, reply: Reply) => {
    if (reply.status !== 200 || !isRecord(reply.body)) throw client.failure(`${what} ${index}`, reply);
  };

  check("the template", await put(`/_index_template/${index}`, indexTemplateOf(namespace, table)));
  const readMapping = () => client.request("GET", `/${index}/_mapping`, undefined, signal);
  let found = await readMapping();
  if (found.status === 404) {
    const made = await put(`/${index}`, {});
    if (made.error?.type !== "resource_already_exists_exception") check("the new index", made);
    // Templates are not merged: under one of higher priority, the index has none of the fields.
    found = await readMapping();
  }
  check("the mapping of", found);
  // An index of an earlier release lacks the columns added since. A field that its owner has mapped stays as it is.
  const indices = Object.values(mappingsReply.safeParse(found.body).data ?? {});
  const missing = Object.entries(fieldsOf(table)).filter(
    ([name]) => !indices.some(({ mappings }) => name in mappings.properties),
  );
  if (missing.length > 0)
    check("the new fields of", await put(`/${index}/_mapping`, { properties: Object.fromEntries(missing) }));
}
