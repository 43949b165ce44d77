/** A control record's key is a version and a type, and type 0 ends an aborted transaction. */
const ABORT_KEY = Buffer.alloc(4);

export interface RawMessage {
  offset: string;
  timestamp: string;
  key: Buffer | null;
  value: Buffer | null;
  isControlRecord?: boolean;
  batchContext: { firstOffset: string; lastOffsetDelta: number; producerId: string; inTransaction: boolean };
}

export interface RawPartition {
  partition: number;
  lastStableOffset: string;
  abortedTransactions: { producerId: string; firstOffset: string }[];
  messages: RawMessage[];
}

/**
 * Leaves out aborted messages and the markers of transactions. kafkajs's own filter lets some through: it expects the
 * transactions in the order in which they began, which a broker lists as they ended, and takes a message for a
 * marker by its key alone.
 */
export function committedMessages({ messages, abortedTransactions }: RawPartition): RawMessage[] {
  const latestFirst = abortedTransactions.toSorted((a, b) => Number(b.firstOffset) - Number(a.firstOffset));
  const aborting = new Set<string>();
  return messages.filter(({ offset, key, isControlRecord, batchContext: { producerId, inTransaction } }) => {
    for (
      let next;
      (next = latestFirst.at(-1)) && Number(next.firstOffset) <= Number(offset);
      latestFirst.pop()
    )
      aborting.add(next.producerId);
    if (isControlRecord && key?.equals(ABORT_KEY)) aborting.delete(producerId);
    return !isControlRecord && !(inTransaction && aborting.has(producerId));
  });
}
