import { setTimeout as sleep } from "node:timers/promises";
import { addRemoved, type People, type RemovedRows } from "../../tables/removal.ts";
import { SinkError, type Document, type Refusal, type Sink } from "../sink.ts";
import { indexOf, SINK_TABLES } from "../tables.ts";
import { BULK_PATH, bulkBody, itemsOf, outcomeOf, refusalReason, type Action } from "./bulk.ts";
import { Client, type ServerAccess } from "./client.ts";
import { deletionsOf, refresh } from "./find.ts";
import { prepareIndex } from "./prepare-index.ts";

const BUSY_PAUSE_MS = 100;
const TOO_LARGE = 413;

/** An index for each table, in Elasticsearch or OpenSearch. */
export class ElasticsearchSink implements Sink {
  readonly address: string;
  readonly namespace: string;
  readonly #client: Client;
  #isPrepared = false;

  constructor(access: ServerAccess, namespace: string) {
    this.address = access.url;
    this.namespace = namespace;
    this.#client = new Client(access);
  }

  async prepare(signal: AbortSignal): Promise<void> {
    if (this.#isPrepared && (await this.#hasIndices(signal))) return;
    this.#isPrepared = false;
    for (const table of SINK_TABLES) await prepareIndex(this.#client, this.namespace, table, signal);
    this.#isPrepared = true;
  }

  write(documents: readonly Document[], signal: AbortSignal): Promise<Refusal[]> {
    return this.#bulk(documents, signal);
  }

  async remove(people: People, signal: AbortSignal): Promise<RemovedRows> {
    await this.prepare(signal);
    const removed: RemovedRows = {};
    for (const table of SINK_TABLES) {
      const index = indexOf(this.namespace, table);
      for await (const deletions of deletionsOf(people, { client: this.#client, index, table }, signal)) {
        const [refusal] = deletions.length > 0 ? await this.#bulk(deletions, signal) : [];
        if (refusal)
          throw new SinkError(`${this.address} refused to delete from ${index}: ${refusal.reason}.`);
        addRemoved(removed, table, deletions.length);
      }
      if (removed[table]) await refresh(this.#client, index, signal);
    }
    return removed;
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  /** A server may come back empty with no request having failed. A write would then make indices with guessed types. */
  async #hasIndices(signal: AbortSignal): Promise<boolean> {
    const indices = SINK_TABLES.map((table) => indexOf(this.namespace, table)).join(",");
    const { status } = await this.#client.request(
      "GET",
      `/${indices}/_settings/index.uuid`,
      undefined,
      signal,
    );
    return status === 200;
  }

  /** Sends again what a busy server left out, for as long as each request gets some of it in. */
  async #bulk(documents: readonly Action[], signal: AbortSignal): Promise<Refusal[]> {
    const reply = await this.#client.request("POST", BULK_PATH, bulkBody(this.namespace, documents), signal);
    if (reply.status === TOO_LARGE) return this.#inHalves(documents, signal);
    const items = reply.status === 200 ? itemsOf(reply.body, documents.length) : undefined;
    if (!items) throw this.#client.failure("a bulk request", reply);

    const refusals: Refusal[] = [];
    const left: Action[] = [];
    let failure: SinkError | undefined;
    for (const [at, document] of documents.entries()) {
      const { table, key } = document;
      const item = items[at];
      if (!item) continue;
      const outcome = outcomeOf(document, item);
      if (outcome === "refused") refusals.push({ table, key, reason: refusalReason(document, item) });
      if (outcome !== "failed") continue;
      left.push(document);
      failure ??= this.#client.failure(`a row for ${indexOf(this.namespace, table)}`, item);
    }
    if (!failure) return refusals;
    if (left.length === documents.length) throw failure;
    await sleep(BUSY_PAUSE_MS);
    return [...refusals, ...(await this.#bulk(left, signal))];
  }

  async #inHalves(documents: readonly Action[], signal: AbortSignal): Promise<Refusal[]> {
    if (documents.length === 1)
      return documents.map(({ table, key }) => ({
        table,
        key,
        reason: "larger than the server takes in a request",
      }));
    const middle = documents.length >> 1;
    const first = await this.#bulk(documents.slice(0, middle), signal);
    return [...first, ...(await this.#bulk(documents.slice(middle), signal))];
  }
}
