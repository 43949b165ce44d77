// Looks for a text in a folder as somebody with the disk would.
import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { gunzipSync } from "node:zlib";
import { DuckDBInstance } from "@duckdb/node-api";
import avsc from "avsc";

const GZIP = Buffer.of(0x1f, 0x8b, 0x08);

/** The files that hold it in their name, their bytes, or their decoded Avro, Parquet or gzip. */
export async function filesHolding(folder: string, text: string) {
  const duckdb = await DuckDBInstance.create(":memory:", { threads: "1" });
  const connection = await duckdb.connect();
  async function decoded(path: string, bytes: Buffer) {
    if (bytes.subarray(0, 4).toString() === "Obj\x01")
      return JSON.stringify(await new avsc.streams.BlockDecoder().end(bytes).toArray());
    if (bytes.subarray(0, 4).toString() === "PAR1")
      return JSON.stringify((await connection.runAndReadAll("FROM read_parquet($1)", [path])).getRowsJson());
    // A snapshot has its version first.
    const start = bytes.subarray(0, 4).indexOf(GZIP);
    return start < 0 ? "" : gunzipSync(bytes.subarray(start));
  }

  const holding = [];
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    try {
      const bytes = readFileSync(path);
      const places = [path, bytes, await decoded(path, bytes)];
      if (places.some((place) => place.includes(text)) || bytes.includes(text, 0, "utf16le"))
        holding.push(relative(folder, path));
    } catch (error) {
      // A running server removes files.
      if (!/ENOENT|No files found/.test(error.message)) throw error;
    }
  }
  connection.closeSync();
  duckdb.closeSync();
  return holding;
}
