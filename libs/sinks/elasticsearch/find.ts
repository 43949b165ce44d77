// Finds the documents of an erasure. The server narrows them down and the tables' own test decides, because a delete
// by query would go by how a field is analysed, and take a reject that only has the id's words.
import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { matchesOf, rowTestOf, type People } from "../../tables/removal.ts";
import type { TableName } from "../../tables/tables.ts";
import { SinkError } from "../sink.ts";
import type { Action } from "./bulk.ts";
import type { Client, Reply } from "./client.ts";
import { mappingsReply } from "./prepare-index.ts";
import { fieldsOf } from "./templates.ts";

const KEEP_OPEN = "2m";
/** A reject's payload can have 65,536 characters. */
const PAGE_DOCUMENTS = 500;

const shards = z.object({ _shards: z.object({ failed: z.number() }) });
const page = z.object({
  _scroll_id: z.string().optional(),
  timed_out: z.literal(false),
  hits: z.object({
    hits: z.array(
      z.object({ _index: z.string(), _id: z.string(), _source: z.record(z.string(), z.unknown()) }),
    ),
  }),
});

interface Place {
  client: Client;
  index: string;
  table: TableName;
}

/** Gives some at a time. They may be carried out meanwhile. */
export async function* deletionsOf(
  people: People,
  place: Place,
  signal: AbortSignal,
): AsyncGenerator<Action[]> {
  const { client, index, table } = place;
  const matches = matchesOf(people, table);
  if (matches.length === 0) return;
  await refresh(client, index, signal);
  const isRemoved = rowTestOf(people, table);
  const exact = await exactFieldsOf(place, signal);
  const should = matches.map((match) =>
    "ids" in match && exact.has(match.column) ? { terms: { [match.column]: match.ids } } : { match_all: {} },
  );
  const _source = ["site", ...matches.map(({ column }) => column)];
  const search = { query: { bool: { should } }, _source, size: PAGE_DOCUMENTS, sort: ["_doc"] };
  // A shard that has no node would be left out, and not be counted as failed.
  const path = `/${index}/_search?scroll=${KEEP_OPEN}&allow_partial_search_results=false`;
  let reply = await client.request("POST", path, search, signal);
  for (;;) {
    const { _scroll_id, hits } = answerOf(page, client, `a search of ${index}`, reply);
    if (hits.hits.length === 0) {
      await client.request("DELETE", "/_search/scroll", { scroll_id: _scroll_id }, signal);
      return;
    }
    yield hits.hits
      .filter((hit) => isRemoved(hit._source))
      .map((hit) => ({ table, index: hit._index, key: hit._id, value: null }));
    reply = await client.request(
      "POST",
      "/_search/scroll",
      { scroll: KEEP_OPEN, scroll_id: _scroll_id },
      signal,
    );
  }
}

/** Those that are mapped as in the template. One that its owner has mapped may hold an id's words, or nothing. */
async function exactFieldsOf({ client, index, table }: Place, signal: AbortSignal): Promise<Set<string>> {
  const reply = await client.request("GET", `/${index}/_mapping`, undefined, signal);
  const indices = reply.status === 200 ? mappingsReply.safeParse(reply.body).data : undefined;
  if (!indices) throw client.failure(`the mapping of ${index}`, reply);
  const exact = Object.entries(fieldsOf(table)).filter(([name, field]) =>
    Object.values(indices).every(({ mappings }) => isDeepStrictEqual(mappings.properties[name], field)),
  );
  return new Set(exact.map(([name]) => name));
}

/** Makes searches see every write so far. */
export async function refresh(client: Client, index: string, signal: AbortSignal): Promise<void> {
  const reply = await client.request("POST", `/${index}/_refresh`, undefined, signal);
  answerOf(shards, client, `a refresh of ${index}`, reply);
}

function answerOf<Answer>(schema: z.ZodType<Answer>, client: Client, what: string, reply: Reply): Answer {
  const { status, error, body } = reply;
  // Without the server's reason, which may quote the query.
  if (status !== 200) throw client.failure(what, { status, error: error && { type: error.type } });
  const { data } = schema.safeParse(body);
  if (data && shards.safeParse(body).data?._shards.failed === 0) return data;
  throw new SinkError(`${client.url} answered ${what} only in part: check the health of its shards.`);
}
