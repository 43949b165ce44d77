// Stops time between the real steps of real code, with nothing replaced.
import { createHook } from "node:async_hooks";
import { existsSync, linkSync, mkdirSync, rmSync, utimesSync } from "node:fs";
import { dirname, join } from "node:path";
import { scratchFolder } from "./folders.ts";
import { namesBelow } from "./parquet.ts";

/** Calls `before` ahead of each call that `work` makes to `node:fs/promises`. */
export async function atEachDiskStep<Result>(before: () => void, work: () => Promise<Result>) {
  const hook = createHook({ init: (_id, type) => void (type === "FSREQPROMISE" && before()) }).enable();
  try {
    return await work();
  } finally {
    hook.disable();
  }
}

/** A copy of the warehouse as a kill would have left it, for each step of `work` that changes what is outside a turn. */
export async function crashesOf(folder: string, work: () => Promise<unknown>): Promise<string[]> {
  const [root, copies] = [scratchFolder(), new Map<string, string>()];
  const take = () => {
    const names = namesBelow(folder);
    const hasRecordDraft = names.some((name) => name.endsWith("record.draft"));
    const state = [hasRecordDraft, ...names.filter((name) => !name.startsWith(".turns"))].join();
    if (copies.has(state)) return;
    const copy = join(root, String(copies.size));
    copies.set(state, copy);
    makeLike(folder, copy);
    // Its holder has been dead for long, which spares the wait.
    for (const name of namesBelow(join(copy, ".turns")))
      utimesSync(join(copy, ".turns", dirname(name)), 0, 0);
  };
  await atEachDiskStep(take, work);
  return [...copies.values()];
}

/** Gives `folder` the names of `model`, at once for whatever runs on this thread. */
export function makeLike(model: string, folder: string): void {
  const names = namesBelow(model);
  for (const name of names.filter((name) => !existsSync(join(folder, name)))) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    try {
      linkSync(join(model, name), join(folder, name));
    } catch (error) {
      // A deletion that was under way.
      if (error.code !== "ENOENT") throw error;
    }
  }
  for (const name of namesBelow(folder)) if (!names.includes(name)) rmSync(join(folder, name));
}
