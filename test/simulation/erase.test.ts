import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { settleLiveShape } from "../../libs/backends/stream-parts.ts";
import { FolderFiles } from "../../libs/files/folder-files.ts";
import { readSettings } from "../../libs/settings/settings.ts";
import { at } from "../support/drive.ts";
import { allRows, ERASED, eraseIn, NEIGHBOUR, TRACE, visitOf } from "../support/erasing.ts";
import { scratchFolder } from "../support/folders.ts";
import { seeded } from "../support/random.ts";
import { rig, RULES } from "../support/rig.ts";
import { tablesOf } from "../support/tables-of.ts";
import { filesHolding } from "../support/traces.ts";

const ACCOUNT = `${TRACE}-account`;
const SEEDS = Number(process.env.TIDEMARK_TEST_SEEDS ?? 2);

/** Final sessions, open ones, and events that are only in the log. */
async function stoppedServer() {
  const server = await rig();
  await settleLiveShape(readSettings({ partitions: `${RULES.partitions}` }, {}), server.files, server.state);
  for (const time of ["10:00", "11:00", "11:20"]) {
    await server.flush();
    await server.setClock(time);
    const login = { userId: ERASED, accountId: ACCOUNT, page: "/" };
    await server.post([login, ...visitOf(ERASED, at(time)), ...visitOf(NEIGHBOUR, at(time))]);
  }
  return server.folder;
}

/** From its `lastWrite` on, every call to the files fails. Gives how many writes there were. */
async function eraseUntil(data: string, lastWrite = Infinity) {
  const real = new FolderFiles(join(data, "files"));
  let writes = 0;
  const files = new Proxy(real, {
    get:
      (_, method: string) =>
      async (...args: unknown[]) => {
        if (writes >= lastWrite) throw new Error("crashed");
        if (/create|replace|remove/.test(method)) writes++;
        return real[method](...args);
      },
  });
  const { failures } = await eraseIn(data, { id: ACCOUNT }, {}, files);
  if (failures.length > 0) throw new Error(failures[0].error);
  return writes;
}

test("an erasure that is cut off anywhere, and run again, leaves what an undisturbed one does", async () => {
  const original = await stoppedServer();
  const copy = (data = scratchFolder()) => (cpSync(original, data, { recursive: true }), data);
  const undisturbed = copy();
  const writes = await eraseUntil(undisturbed);
  const expected = await allRows(tablesOf(undisturbed));
  expect(expected.filter((row) => row.startsWith("events"))).toHaveLength(15);

  for (let seed = 0; seed < Math.min(SEEDS, writes); seed++) {
    const lastWrite = SEEDS >= writes ? seed + 1 : writes - seeded(seed).below(writes / 2);
    const data = copy();
    await expect(eraseUntil(data, lastWrite)).rejects.toThrow("crashed");
    await eraseUntil(data);
    expect(await filesHolding(data, TRACE), `after write ${lastWrite}`).toEqual([]);
    expect(await allRows(tablesOf(data)), `after write ${lastWrite}`).toEqual(expected);
  }
});
