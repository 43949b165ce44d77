import { z } from "zod";
import { sourceAliasName } from "../batches/names.ts";
import type { Files } from "../files/files.ts";
import { JsonFormat } from "../files/json-file.ts";
import { shortDigestOf } from "./digest.ts";

/** Percent-encoded, a stream's name starts file names, which hold 255 bytes. */
const MAX_ENCODED_CHARS = 180;
const ALIAS = new JsonFormat(1, z.object({ stream: z.string() }));

/**
 * A source's stream is named after the first address that it was read at. Another address of the same folder
 * or topic goes on with that stream, where a new one would count everything again.
 */
export async function settleStreamName(files: Files, address: string, identify: () => Promise<string>) {
  const settle = async (alias: string, propose: () => Promise<string>) => {
    const name = sourceAliasName(shortDigestOf(alias));
    if (!(await ALIAS.read(files, name))) await ALIAS.create(files, name, { stream: await propose() });
    return (await ALIAS.require(files, name)).stream;
  };
  return settle(`address ${address}`, async () =>
    settle(`identity ${await identify()}`, () => Promise.resolve(fitForFileNames(address))),
  );
}

/** Undefined for an address that has never been read. */
export async function streamOfSource(files: Files, address: string): Promise<string | undefined> {
  return (await ALIAS.read(files, sourceAliasName(shortDigestOf(`address ${address}`))))?.stream;
}

/** DuckDB and BigQuery read `*` in a file's name as a pattern. */
function fitForFileNames(address: string): string {
  const kept = Array.from(address.toWellFormed().replaceAll("*", "_"));
  while (encodeURIComponent(kept.join("")).length > MAX_ENCODED_CHARS) kept.pop();
  const name = kept.join("");
  return name === address ? name : `${name}~${shortDigestOf(address)}`;
}
