import { existsSync, mkdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../test/support/folders.ts";
import { Turns } from "./turns.ts";

test("on a disk whose clock is behind, a process ends a silent turn and never its own", async () => {
  const folder = scratchFolder();
  const [turns, dead] = [new Turns(folder), join(folder, ".turns/load.all.dead")];
  mkdirSync(dead, { recursive: true });
  const left = await turns.take("remove", {}, async (own) => {
    for (const path of [own, dead]) utimesSync(path, 1, 1);
    await turns.endSilent();
    return [own, dead].map((path) => existsSync(path));
  });
  expect(left).toEqual([true, false]);
});
