import { afterAll, beforeAll, expect, test } from "vitest";
import { describeWith, newNamespace, OPENSEARCH } from "../../../test/support/services.ts";
import { openSearch, openSearchProxy } from "../../../test/support/sinks.ts";
import { ElasticsearchSink } from "./elasticsearch-sink.ts";
import { fieldsOf } from "./templates.ts";

const { signal } = new AbortController();
const namespace = newNamespace();
const ANA = { visitors: [{ id: "Ana-42" }], accounts: [] };
const rowOf = (user_id) => ({ site: "shop", user_id });

async function usersIn(table) {
  await openSearch("POST", `/${namespace}.${table}/_refresh`);
  const { hits } = await openSearch("POST", `/${namespace}.${table}/_search`, {});
  return hits.hits.map((hit) => hit._source.user_id);
}

describeWith([OPENSEARCH], "an erasure in indices that their owner has shaped", () => {
  let sink;
  beforeAll(async () => {
    // What Logstash gets for a field when it writes before `sinks prepare`.
    const user_id = { type: "text", fields: { keyword: { type: "keyword", ignore_above: 256 } } };
    await openSearch("PUT", `/${namespace}.events`, { mappings: { properties: { user_id } } });
    for (const generation of [1, 2]) {
      await openSearch("PUT", `/${namespace}.sessions-${generation}`, {
        mappings: { properties: fieldsOf("sessions") },
        aliases: { [`${namespace}.sessions`]: { is_write_index: generation === 2 } },
      });
    }
    sink = new ElasticsearchSink({ url: process.env[OPENSEARCH] }, namespace);
    await sink.prepare(signal);
  });
  afterAll(() => openSearch("DELETE", `/${namespace}.*`));

  test("finds an id in a field that is analysed", async () => {
    for (const user of ["Ana-42", "ana-42"])
      await openSearch("POST", `/${namespace}.events/_doc`, rowOf(user));
    expect(await sink.remove(ANA, signal)).toEqual({ events: 1 });
    expect(await usersIn("events")).toEqual(["ana-42"]);
  });

  test("deletes from every index of an alias", async () => {
    for (const generation of [1, 2])
      await openSearch("POST", `/${namespace}.sessions-${generation}/_doc`, rowOf("Ana-42"));
    const removed = await sink.remove(ANA, signal);
    expect([removed, await usersIn("sessions")]).toEqual([{ sessions: 2 }, []]);
  });

  test("fails while a shard is missing", async () => {
    await openSearch("DELETE", `/${namespace}.searches`);
    await openSearch("PUT", `/${namespace}.searches?timeout=1s`, {
      settings: { number_of_shards: 2, "routing.allocation.total_shards_per_node": 1 },
    });
    // The server would wait a minute for the shard, and then report no failure.
    const proxy = await openSearchProxy();
    proxy.fault = ({ url }) =>
      url.endsWith("/_refresh") ? { status: 200, body: { _shards: { failed: 0 } } } : undefined;
    const removing = new ElasticsearchSink({ url: proxy.url }, namespace).remove(ANA, signal);
    await expect(removing).rejects.toThrow(`a search of ${namespace}.searches with 503`);
  });
});
