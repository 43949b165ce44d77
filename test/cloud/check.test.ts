import { expect, test } from "vitest";
import { rowsOf } from "../../libs/warehouse/warehouse.ts";
import { faultsIn, findingsIn } from "../support/checking.ts";
import { GOOGLE } from "../support/google.ts";
import { describeWith } from "../support/services.ts";
import { importedToParquet } from "./imported.ts";

describeWith(GOOGLE, "check on BigQuery", () => {
  test("passes on an import, and names a missing window and doubled rows", async () => {
    const { files, open, manifest } = await importedToParquet();
    const warehouse = open();
    await warehouse.load(manifest);
    expect(await findingsIn({ files, warehouse })).toEqual([]);

    const run = async (sql: string) => rowsOf(await warehouse.query({ sql }));
    await run("DELETE FROM page_traffic WHERE window_start = TIMESTAMP '2025-10-25 23:00:00+00'");
    await run("INSERT INTO event_counts SELECT * FROM event_counts WHERE event_type = 'purchase'");
    expect(await faultsIn({ files, warehouse })).toEqual(
      [
        /counts: page_traffic is missing \d+ rows/,
        /counts: event_counts has \d+ rows too many/,
        /keys: event_counts has \d+ duplicate rows/,
        /agreement: page_traffic is missing \d+ pageviews .* in the window 2025-10-25T23:00:00.000Z/,
        /agreement: events is missing \d+ events that event_counts has/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });
});
