/** The items in order, cut into batches of at most `maxSize`. An item that is larger has a batch of its own. */
export function* inBatches<Item>(
  items: Iterable<Item>,
  sizeOf: (item: Item) => number,
  maxSize: number,
): Generator<Item[]> {
  let batch: Item[] = [];
  let batchSize = 0;
  for (const item of items) {
    const size = sizeOf(item);
    if (batch.length > 0 && batchSize + size > maxSize) {
      yield batch;
      [batch, batchSize] = [[], 0];
    }
    batch.push(item);
    batchSize += size;
  }
  if (batch.length > 0) yield batch;
}

export function inBatchesOf<Item>(count: number, items: Iterable<Item>): Generator<Item[]> {
  return inBatches(items, () => 1, count);
}
