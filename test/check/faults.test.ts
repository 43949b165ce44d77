import { copyFileSync, readFileSync, rmSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { publishManifest } from "../../libs/batches/manifest.ts";
import { Sketch } from "../../libs/engine/sketch.ts";
import { manifestOf, sampleRow } from "../../libs/warehouse/warehouse.contract.ts";
import { faultsIn, findingsIn } from "../support/checking.ts";
import { tidemark } from "../support/cli.ts";
import { importing } from "../support/importing.ts";
import { namesBelow } from "../support/parquet.ts";
import { visitsFile } from "../support/visits.ts";

async function imported() {
  const { folder, files, warehouse, ...commands } = await importing();
  const { id } = await commands.import("visits.jsonl", readFileSync(visitsFile()));
  const data = join(folder, "data");
  const first = (prefix: string) =>
    join(
      data,
      namesBelow(data).find((name) => name.startsWith(prefix)),
    );
  return {
    ...{ id, data, files, warehouse },
    part: (table: string) => first(`files/parts/${id}/${table}/`),
    parquet: (table: string) => first(`warehouse/${table}/`),
  };
}

const halve = (path: string) => truncateSync(path, statSync(path).size >> 1);
const matching = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

test("the command passes on healthy data, and exits 1 naming a deleted, a doubled and a truncated part", async () => {
  const { id, data, part } = await imported();
  expect(await tidemark(["check", "--data", data])).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^No faults in [\d,]+ rows and 1 manifest\.\n$/),
  });

  const [deleted, doubled, truncated] = ["sessions", "traffic", "events"].map(part);
  const copy = doubled.replace(".avro", " (copy).avro");
  rmSync(deleted);
  copyFileSync(doubled, copy);
  halve(truncated);
  const { code, stdout } = await tidemark(["check", "--json", "--data", data]);
  const about = (path: string, table: string, words: string) => ({
    ...{ check: "files", level: "fault", stream: id, table },
    file: path.slice(join(data, "files/").length),
    message: expect.stringContaining(words),
  });
  expect(code).toBe(1);
  expect(JSON.parse(stdout).findings.toSorted((a, b) => a.table.localeCompare(b.table))).toEqual([
    about(truncated, "events", "is damaged or cut short"),
    about(deleted, "sessions", "is missing"),
    about(copy, "traffic", "is doubled"),
  ]);
});

test("a deleted Parquet file is named by its table and its missing windows, and a doubled one by its keys", async () => {
  const { parquet, ...parts } = await imported();
  rmSync(parquet("traffic"));
  copyFileSync(parquet("sessions"), parquet("sessions").replace(/\d+\.parquet/, "7.parquet"));
  copyFileSync(parquet("rejects"), parquet("rejects").replace(".parquet", "-copy.parquet"));
  expect(await faultsIn(parts)).toEqual(
    matching(
      /files: The file .*rejects.*-copy\.parquet belongs to no load/,
      /counts: sessions has \d+ rows too many/,
      /counts: traffic is missing \d+ rows/,
      /keys: sessions has \d+ duplicate rows/,
      /agreement: traffic is missing \d+ visitors .* in windows from 2025-10-25T22:00:00.000Z to 2025-10-25T23:55/,
      /agreement: traffic is missing \d+ pageviews/,
      /agreement: events is missing \d+ events that sessions has/,
    ),
  );
});

test("a truncated Parquet file is named, and so is a manifest that is gone", async () => {
  const { parquet, ...parts } = await imported();
  halve(parquet("events"));
  const damaged = `fault files: The file ${parquet("events")} is damaged or cut short.`;
  const unchecked = /^note files: The rows were not checked/;
  expect(await findingsIn(parts)).toEqual([damaged, ...matching(/counts: events is missing/, unchecked)]);

  await parts.files.remove(`manifests/${parts.id}/0000000001.json`);
  expect(await findingsIn(parts)).toEqual([
    damaged,
    ...matching(/is missing 1 manifest, starting with manifests.*0000000001\.json/, unchecked),
  ]);
});

test("rows that were published wrong are found, though every count is right", async () => {
  const { files, warehouse } = await importing();
  const stream = "import-wrong";
  const row = (table: string, fields = {}) => ({ ...sampleRow(table, false, "stored"), stream, ...fields });
  const event = row("events", { event_type: "pageview", page: "/", is_bot: false, is_late: false });
  const outcomes = { viewed: 2, clicked: 0, added_to_cart: 0, purchased: 0 };
  const manifest = await manifestOf(files, stream, 1, {
    events: [event],
    traffic: [row("traffic", { visitors: 40, pageviews: 1, visitor_sketch: new Sketch().toBytes() })],
    searches: [row("searches", outcomes)],
  });
  const twice = await manifestOf(files, stream, 1, { rejects: [row("rejects")] });
  manifest.parts.push(...twice.parts, ...twice.parts);
  await warehouse.load(await publishManifest(files, manifest));
  expect(await faultsIn({ files, warehouse })).toEqual(
    matching(
      /files: The part .*rejects.* is doubled: the manifests name it twice/,
      /keys: events has 1 row with a null user_id/,
      /agreement: events is missing 40 visitors that traffic has/,
      /agreement: page_traffic is missing 1 pageview/,
      /agreement: event_counts is missing 1 event/,
      /agreement: sessions is missing 1 event/,
      /agreement: events is missing 1 row that searches has/,
      /agreement: search_results is missing 2 outcomes/,
      /sketches: traffic has 1 visitor sketch far from the exact visitors/,
    ),
  );
});
