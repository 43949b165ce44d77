import { open, rename } from "node:fs/promises";
import { dirname, join } from "node:path";
import type { Column } from "../../tables/columns.ts";
import { TABLE_FORMAT_VERSION, TABLES, type TableName } from "../../tables/tables.ts";
import type { Condition } from "../removal-condition.ts";
import { rewrittenName, type DataFile } from "./data-file.ts";
import { duckdb } from "./duckdb-api.ts";
import { checkRewritable, checkSound, countRows, VERSION_KEY } from "./footers.ts";
import { deleteGarbage } from "./leftovers.ts";
import { rowsIn } from "./rows-in.ts";
import type { Workbench } from "./workbench.ts";

// DuckDB bounds a row group by its size only when it may change the order, which with one thread it does not.
const SETTINGS = "SET preserve_insertion_order = false";
const OPTIONS = `FORMAT parquet, COMPRESSION zstd, ROW_GROUP_SIZE_BYTES '64MB', KV_METADATA {'${VERSION_KEY}': '${TABLE_FORMAT_VERSION}'}`;
/** In a footer's Thrift: `TIMESTAMP(isAdjustedToUTC, MILLIS)`, with the flag false and true. */
const [LOCAL_MILLIS, UTC_MILLIS] = [Buffer.from("8c121c1c0000", "hex"), Buffer.from("8c111c1c0000", "hex")];

export interface Rewrite {
  table: TableName;
  /** Of one stream and day, in the stream's order, with none left out between them and none to come. */
  inputs: readonly [DataFile, ...DataFile[]];
  /** The rows to leave out. */
  without?: Condition;
}

/** Puts one file in the place of the inputs, out of the folder of a `merge` or `remove` turn. Gives the rows left out. */
export async function rewrite(bench: Workbench, turn: string, { table, inputs, without }: Rewrite) {
  const counted = await countRows(bench, [{ table, files: inputs }]);
  checkSound(counted);
  await checkRewritable(bench, table, inputs);

  const times = Object.entries<Column>(TABLES[table].columns).filter(([, { kind }]) => kind === "time");
  const inMillis = times.map(([name, { mode }]) => {
    const list = mode === "list" ? "[]" : "";
    return `"${name}"::TIMESTAMP${list}::TIMESTAMP_MS${list} AS "${name}"`;
  });
  const kept = without ? `WHERE ${without.sql} IS NOT TRUE` : "";
  const rows = `SELECT * REPLACE (${inMillis.join(", ")}) FROM (FROM (${rowsIn(table, inputs)}) ${kept})`;
  const draft = join(turn, "rows.draft");
  await bench.read(SETTINGS);
  const copy = `COPY (${rows}) TO ${duckdb.quotedString(draft)} (${OPTIONS})`;
  const [[keptRows] = []] = await bench.read(copy, without?.parameters);
  const droppedRows = counted.reduce((sum, { rows }) => sum + rows, 0) - Number(keptRows);
  if (!without && droppedRows !== 0)
    throw new Error(`The files in ${dirname(inputs[0].path)} do not hold the rows that they say.`);
  await finish(draft, times.length);

  const folder = dirname(inputs[0].path);
  await rename(draft, join(folder, rewrittenName(inputs, droppedRows)));
  // Until they are gone, a tool that reads the whole folder sees their rows twice.
  await deleteGarbage({ folder, garbage: [...inputs] });
  return droppedRows;
}

/**
 * Marks the times as UTC, and syncs. DuckDB writes either microseconds in UTC or milliseconds in no zone,
 * and some tools refuse a folder whose files differ in a column's type.
 */
async function finish(path: string, timeColumns: number): Promise<void> {
  const file = await open(path, "r+");
  try {
    const bytesAt = async (position: number, length: number) =>
      (await file.read(Buffer.alloc(length), 0, length, position)).buffer;
    const footerEnd = (await file.stat()).size - 8;
    const footerStart = footerEnd - (await bytesAt(footerEnd, 4)).readUInt32LE();
    const footer = await bytesAt(footerStart, footerEnd - footerStart);
    // The schema comes first in a footer, before any value that could look the same.
    for (let column = 0; column < timeColumns; column++) {
      const at = footer.indexOf(LOCAL_MILLIS);
      if (at < 0)
        throw new Error("This version of DuckDB writes times in a way that Tidemark does not know.");
      UTC_MILLIS.copy(footer, at);
    }
    await file.write(footer, 0, footer.length, footerStart);
    await file.sync();
  } finally {
    await file.close();
  }
}
