import { createHash } from "node:crypto";
import { PbfReader } from "pbf";

const MAGIC = "f3899ac2";
const [MAGIC_BYTES, MD5_BYTES] = [4, 16];
/** `AggregatedRecord.records` and `Record.data` have the same number. */
const FIELD = 3;

/**
 * The Kinesis Producer Library packs many records into one: a magic number, a protocol buffer, and its MD5.
 * Anything else is one record, as is one whose checksum fails or in which none is found.
 */
export function deaggregate(data: Buffer): Buffer[] {
  if (data.toString("hex", 0, MAGIC_BYTES) !== MAGIC) return [data];
  const body = data.subarray(MAGIC_BYTES, -MD5_BYTES);
  if (!createHash("md5").update(body).digest().equals(data.subarray(-MD5_BYTES))) return [data];
  try {
    const records = fieldsOf(body).flatMap(fieldsOf);
    return records.length > 0 ? records : [data];
  } catch {
    return [data];
  }
}

function fieldsOf(message: Buffer): Buffer[] {
  return new PbfReader(message).readFields<Buffer[]>((field, found, reader) => {
    if (field === FIELD) found.push(Buffer.from(reader.readBytes()));
  }, []);
}
