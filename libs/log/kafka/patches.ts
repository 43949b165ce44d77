// Mends faults in kafkajs 2.2.4, which has had no release since. The version is pinned for these and for `fetchedOffset`.
import { createRequire } from "node:module";
import type { Socket } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";

const require = createRequire(import.meta.url);

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

/** It sets this timer even with nothing pending, and so wakes about 700 times a second. Queueing a request sets it too. */
function sleepWhenIdle(): void {
  const { prototype } = require("kafkajs/src/network/requestQueue") as { prototype: RequestQueue };
  const { scheduleCheckPendingRequests } = prototype;
  prototype.scheduleCheckPendingRequests = function () {
    if (this.pending.length > 0) scheduleCheckPendingRequests.call(this);
  };
}

interface ConnectionPool {
  pool: { socket?: Socket }[];
  send: (this: ConnectionPool, request: unknown) => Promise<unknown>;
}

/**
 * It asks who leads a partition only after a connection has failed, and a machine that is cut off fails none.
 * So it would send to a dead leader until its metadata is five minutes old.
 */
function hangUpOnSilence(): void {
  const { prototype } = require("kafkajs/src/network/connectionPool") as { prototype: ConnectionPool };
  const { KafkaJSConnectionError } = require("kafkajs/src/errors") as {
    KafkaJSConnectionError: new (message: string) => Error;
  };
  const { send } = prototype;
  prototype.send = function (request) {
    return send.call(this, request).catch(async (error: unknown) => {
      if (!(error instanceof Error) || error.name !== "KafkaJSRequestTimeoutError") throw error;
      for (const { socket } of this.pool) socket?.destroy(error);
      // Until it has heard of that, it would ask this same broker.
      await nextTurn();
      throw new KafkaJSConnectionError(error.message);
    });
  };
}

interface RecordBatch {
  firstOffset: string;
  records: object[];
}

/**
 * Compaction can leave a batch with no records. It decodes that as nothing, and a reader fetches the same offset
 * for ever. A control record stands in, which readers pass over.
 */
function showEmptyBatches(): void {
  const path = require.resolve("kafkajs/src/protocol/recordBatch/v0/decoder");
  const decode = require(path) as (decoder: unknown) => Promise<RecordBatch>;
  // In time, because what decodes a fetch is loaded with the first one.
  (require.cache[path] as { exports: unknown }).exports = async (decoder: unknown) => {
    const batch = await decode(decoder);
    if (batch.records.length > 0) return batch;
    const standIn = { offset: batch.firstOffset, key: null, isControlRecord: true, batchContext: batch };
    return { ...batch, records: [standIn] };
  };
}

sleepWhenIdle();
hangUpOnSilence();
showEmptyBatches();
