import { expect, test } from "vitest";
import { launch } from "../../test/support/cli.ts";
import { closedAfterTest, scratchFolder } from "../../test/support/folders.ts";
import { atomically, numberBytes, openDatabase, readNumber } from "./lmdb.ts";

const OPEN_OFTEN = `
  import { openDatabase } from ${JSON.stringify(new URL("../../dist/libs/lmdb/lmdb.js", import.meta.url).href)};
  for (let n = 0; n < 1000; n++) await openDatabase(process.argv[1]).close();`;

test("no commit is lost while other processes open the database", async () => {
  const folder = scratchFolder();
  const db = closedAfterTest(openDatabase(folder));
  const script = ["--input-type=module", "--eval", OPEN_OFTEN];
  const openers = [0, 1, 2].map(() => launch([folder], { script }));
  let commits = 0;
  for (; openers.some(({ child }) => child.exitCode === null && child.signalCode === null); commits++) {
    await atomically(db, () => db.putSync("count", numberBytes((readNumber(db, "count") ?? 0) + 1)));
    await new Promise(setImmediate);
  }
  for (const { ended } of openers) expect(await ended).toMatchObject({ code: 0, stderr: "" });
  db.resetReadTxn();
  expect(readNumber(db, "count")).toBe(commits);
});
