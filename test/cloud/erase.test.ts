import { expect, test } from "vitest";
import { TABLE_NAMES } from "../../libs/tables/tables.ts";
import { rowsOf } from "../../libs/warehouse/warehouse.ts";
import { json } from "../support/cli.ts";
import { ERASED, eventsFile, NEIGHBOUR, TRACE, visitOf } from "../support/erasing.ts";
import { closedAfterTest, scratchFolder } from "../support/folders.ts";
import { GOOGLE, newCloud } from "../support/google.ts";
import { inAnyOrder } from "../support/rows.ts";
import { describeWith } from "../support/services.ts";

const MARCH = Date.UTC(2026, 2, 1);

describeWith(GOOGLE, "erase on Cloud Storage and BigQuery", () => {
  test("removes an account with its browser, and no other row", async () => {
    const { variables, open } = await newCloud();
    const run = (...args: string[]) => json([...args, "--data", scratchFolder()], { env: variables });
    const warehouse = closedAfterTest(open());
    async function everyRow() {
      const results = TABLE_NAMES.map(async (name) =>
        rowsOf(await warehouse.query({ sql: `SELECT * FROM ${name}` })),
      );
      return inAnyOrder((await Promise.all(results)).flat().map((row) => JSON.stringify(row)));
    }
    const login = { userId: ERASED, accountId: "ana", page: "/", time: MARCH };
    await run("import", eventsFile([login, ...visitOf(ERASED, MARCH), ...visitOf(NEIGHBOUR, MARCH)]));
    const before = await everyRow();

    const { removed, unreached } = await run("erase", "--user", "ana");
    const rows = { events: 6, sessions: 2, searches: 1, search_results: 2, model_examples: 4, rejects: 1 };
    expect(removed).toEqual({ parts: rows, warehouse: rows });
    expect(unreached.slice(0, 2)).toMatchObject([{ place: "Cloud Storage" }, { place: "BigQuery" }]);
    expect(await everyRow()).toEqual(before.filter((row) => !row.includes(TRACE)));
  });
});
