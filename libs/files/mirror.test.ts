import { expect, test } from "vitest";
import { scratchFolder } from "../../test/support/folders.ts";
import { FolderFiles } from "./folder-files.ts";
import { Mirror } from "./mirror.ts";

test("a mirror is level only after a pass in which no file was made, replaced or removed", async () => {
  const [from, to] = [scratchFolder(), scratchFolder()];
  const [source, copy, mirror] = [new FolderFiles(from), new FolderFiles(to), new Mirror(from, to)];
  const steps = [
    [() => source.create("a/b", Buffer.from("one")), "one"],
    [() => source.replace("a/b", Buffer.from("one"), Buffer.from("two")), "two"],
    [() => source.remove("a/b"), undefined],
  ];
  for (const [change, content] of steps) {
    await change();
    expect([await mirror.update(), await mirror.update()]).toEqual([false, true]);
    expect((await copy.read("a/b"))?.toString()).toBe(content);
  }
});
