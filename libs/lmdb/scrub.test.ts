import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { launch } from "../../test/support/cli.ts";
import { closedAfterTest, scratchFolder } from "../../test/support/folders.ts";
import { seeded } from "../../test/support/random.ts";
import { atomically, openDatabase } from "./lmdb.ts";
import { scrubLmdb } from "./scrub.ts";

const NEVER = new AbortController().signal;
const ROUNDS = Number(process.env.TIDEMARK_TEST_SEEDS ?? 3);
const SCRUB_FOR_EVER = `
  import { scrubLmdb } from ${JSON.stringify(new URL("../../dist/libs/lmdb/scrub.js", import.meta.url))};
  for (;;) await scrubLmdb(process.argv[1], new AbortController().signal).then(() => console.log("done"));`;

function database() {
  const folder = scratchFolder();
  const holds = (text: string) => readFileSync(join(folder, "data.mdb")).includes(text);
  return { folder, db: closedAfterTest(openDatabase(folder)), holds };
}

test("a scrub leaves no byte of what was removed or replaced, and every entry as it was", async () => {
  const { folder, db, holds } = database();
  const { below, chance, pick } = seeded(7);
  const expected = new Map<string, string>();
  const put = (key: string, word: string) => {
    expected.set(key, word.repeat(1 + below(pick([3, 30, 30, 300, 3000]))));
    db.putSync(key, Buffer.from(expected.get(key)));
  };
  for (let round = 0; round < ROUNDS; round++) {
    db.transactionSync(() => {
      for (let n = 0; n < 1500; n++) put(`key-${below(2000)}`.padEnd(200), pick(["secret", `kept${n}`]));
    });
    db.transactionSync(() => {
      for (const [key, value] of expected) {
        if (!value.startsWith("secret")) continue;
        if (chance(0.5)) put(key, "other");
        else if (expected.delete(key)) db.removeSync(key);
      }
    });
    expect(holds("secret")).toBe(true);
    await scrubLmdb(folder, NEVER);
    expect(holds("secret")).toBe(false);
    const entries = db.getRange().map(({ key, value }) => [key, value.toString()]);
    expect(new Map(entries)).toEqual(expected);
  }
});

test("scrubs by another process, which is killed, change no entry of a database that is being written", async () => {
  const { folder, db } = database();
  const { below, chance, pick } = seeded(8);
  const expected = new Map<string, string>();
  for (let round = 0; round < ROUNDS; round++) {
    const scrubber = launch([folder], { script: ["--input-type=module", "--eval", SCRUB_FOR_EVER] });
    await Promise.race([once(scrubber.child.stdout, "data"), scrubber.ended]);
    for (let step = 0; step < 20; step++) {
      await atomically(db, () => {
        for (let n = 0; n < 50; n++) {
          const key = `key-${below(1000)}`;
          if (chance(0.3) && expected.delete(key)) db.removeSync(key);
          else
            db.putSync(key, Buffer.from(expected.set(key, `${step},`.repeat(pick([9, 99, 4000]))).get(key)));
        }
      });
      await sleep(1);
    }
    expect(await scrubber.stop("SIGKILL")).toMatchObject({ signal: "SIGKILL", stderr: "" });
    expect(new Map(db.getRange().map(({ key, value }) => [key, value.toString()]))).toEqual(expected);
  }
});

test("a scrub waits for whoever reads an earlier transaction", async () => {
  const { folder, db, holds } = database();
  db.putSync("key", Buffer.from("secret"));
  const transaction = db.useReadTransaction();
  db.removeSync("key");

  await expect(scrubLmdb(folder, AbortSignal.timeout(50))).rejects.toThrow(/abort/);
  expect(String(db.get("key", { transaction }))).toBe("secret");
  transaction.done();
  await scrubLmdb(folder, NEVER);
  expect(holds("secret")).toBe(false);
});

test("a scrub refuses a file with trees that it does not know", async () => {
  const { folder, db } = database();
  const inner = db.openDB({ name: "inner" });
  inner.putSync("key", Buffer.from("kept"));
  await expect(scrubLmdb(folder, NEVER)).rejects.toThrow(/not laid out as expected/);
  expect(String(inner.get("key"))).toBe("kept");
});
