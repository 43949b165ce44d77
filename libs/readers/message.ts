import { isUtf8 } from "node:buffer";
import { MAX_REJECT_PAYLOAD_CHARS } from "../events/limits.ts";
import { countText } from "../output/count-text.ts";
import { RecordDecoder, type ReadOptions } from "./decoder.ts";
import { unpackedMessage } from "./gzip.ts";
import { UnreadableFile, type InputRecord } from "./record.ts";

/** Far more than a producer packs into one, and few enough to hold as rejects. */
const MAX_RECORDS = 100_000;
const SLICE_BYTES = 64 * 1024;

const NO_SHAPE = "is not JSON, a Wikipedia line, an access log line or a table with a header";

/** The records of one Kafka or Kinesis message, which is read like a small file. One that cannot be is one record with a `problem`. */
export function readMessage(message: Buffer, options: ReadOptions): InputRecord[] {
  let bytes: Buffer | undefined;
  try {
    bytes = unpackedMessage(message);
    const decoder = new RecordDecoder(options);
    let records: InputRecord[] = [];
    for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
      records = records.concat(decoder.push(bytes.subarray(at, at + SLICE_BYTES)));
      if (records.length > MAX_RECORDS)
        return refused(bytes, `holds more than the limit of ${countText(MAX_RECORDS)} records`);
    }
    return records.concat(decoder.end());
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    // The decoder's own words may quote the text, and a reason never does.
    return bytes ? refused(bytes, NO_SHAPE) : refused(message, error.message);
  }
}

function refused(bytes: Buffer, why: string): InputRecord[] {
  const text = isUtf8(bytes)
    ? bytes.toString("utf8", 0, MAX_REJECT_PAYLOAD_CHARS)
    : `(${bytes.length} bytes that are not text, from ${bytes.toString("hex", 0, 4)})`;
  return [{ line: 1, text, problem: `the message ${why}` }];
}
