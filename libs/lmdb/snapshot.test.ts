import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { launch } from "../../test/support/cli.ts";
import { closedAfterTest, scratchFolder } from "../../test/support/folders.ts";
import { openDatabase, readNumber } from "./lmdb.ts";
import { LmdbSnapshot } from "./snapshot.ts";

const built = (name) => JSON.stringify(new URL(`../../dist/libs/lmdb/${name}.js`, import.meta.url).href);
const inProcess = (code, folder) => launch([folder], { script: ["--input-type=module", "-e", code] });

/** Another process counts up in the database, and prints each number once it is stored. */
async function counting() {
  const folder = scratchFolder();
  const { output } = inProcess(
    `import { atomically, numberBytes, openDatabase } from ${built("lmdb")};
     const db = openDatabase(process.argv[1]);
     for (let n = 1; n < 20_000; n++) {
       await atomically(db, () => db.putSync("count", numberBytes(n)));
       console.log(n);
       await new Promise((resolve) => setTimeout(resolve, 5));
     }`,
    folder,
  );
  const count = () => Number(output.stdout.trim().split("\n").at(-1));
  const countsOn = (from = count()) => expect.poll(count, { interval: 10 }).toBeGreaterThan(from + 5);
  await countsOn();
  return { folder, count, countsOn };
}

test("writers wait during a step, and the copy is as of then though they go on", async () => {
  const { folder, count, countsOn } = await counting();
  const snapshot = closedAfterTest(new LmdbSnapshot(folder));
  const reached = await snapshot.withoutWrites(async () => {
    snapshot.take();
    await sleep(300);
    return count();
  });
  await countsOn();
  const copy = scratchFolder();
  await snapshot.writeTo(copy);
  // The last number may have been stored and not yet printed.
  expect([reached, reached + 1]).toContain(readNumber(closedAfterTest(openDatabase(copy)), "count"));
});

test("writers go on after a step that fails, or whose process is killed", async () => {
  const { folder, countsOn } = await counting();
  const snapshot = closedAfterTest(new LmdbSnapshot(folder));
  await expect(snapshot.withoutWrites(() => Promise.reject(new Error("No room")))).rejects.toThrow("No room");
  await countsOn();

  const holder = inProcess(
    `import { LmdbSnapshot } from ${built("snapshot")};
     await new LmdbSnapshot(process.argv[1]).withoutWrites(async () => {
       console.log("holding");
       await new Promise((resolve) => setTimeout(resolve, 100_000));
     });`,
    folder,
  );
  await expect.poll(() => holder.output.stdout).toContain("holding");
  await holder.stop("SIGKILL");
  await countsOn();
});
