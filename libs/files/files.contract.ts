import { expect, test } from "vitest";
import type { Files } from "./files.ts";

const bytes = (text: string) => Buffer.from(text);

export function filesContract(open: () => Files | Promise<Files>) {
  test("gives back the bytes that were stored", async () => {
    const files = await open();
    const content = Buffer.from(Array.from({ length: 70_000 }, (_, n) => n % 256));
    expect(await files.create("a/b%2Fc/d.avro", content)).toBe(true);
    expect((await files.read("a/b%2Fc/d.avro"))?.equals(content)).toBe(true);
    expect(await files.read("a/missing")).toBeUndefined();
  });

  test("never replaces a file", async () => {
    const files = await open();
    await files.create("name", bytes("first"));
    expect(await files.create("name", bytes("second"))).toBe(false);
    expect(String(await files.read("name"))).toBe("first");
  });

  test("lets exactly one of several writers create a name", async () => {
    const files = await open();
    const won = await Promise.all(
      [0, 1, 2, 3, 4].map((n) => files.create("race/name", bytes(`writer ${n}`))),
    );
    expect(won.filter(Boolean)).toHaveLength(1);
    expect(String(await files.read("race/name"))).toBe(`writer ${won.indexOf(true)}`);
    expect(await files.list("race/")).toEqual(["race/name"]);
  });

  test("replaces a file only while it holds what was expected", async () => {
    const files = await open();
    expect(await files.replace("a/name", bytes(""), bytes("first"))).toBe(false);
    await files.create("a/name", bytes("first"));
    expect(await files.replace("a/name", bytes("other"), bytes("second"))).toBe(false);
    expect(await files.replace("a/name", bytes("first"), bytes("third"))).toBe(true);
    expect([await files.list(""), String(await files.read("a/name"))]).toEqual([["a/name"], "third"]);
  });

  test("loses no change when several writers replace one file", async () => {
    const files = await open();
    await files.create("name", bytes("-"));
    const append = async (letter: string) => {
      for (let old = bytes(""); !(await files.replace("name", old, bytes(`${old}${letter}`)));)
        old = await files.read("name");
    };
    await Promise.all([..."abcd"].map(append));
    expect([...String(await files.read("name"))].sort().join("")).toBe("-abcd");
  });

  test("lists by any prefix, in order", async () => {
    const files = await open();
    for (const name of ["m/live/2", "m/live/1", "m/import-b/1", "m/import-a/1", "other"]) {
      await files.create(name, bytes(name));
    }
    expect(await files.list("m/live/")).toEqual(["m/live/1", "m/live/2"]);
    expect(await files.list("m/import-")).toEqual(["m/import-a/1", "m/import-b/1"]);
    expect(await files.list("")).toHaveLength(5);
    expect(await files.list("nothing/")).toEqual([]);
  });

  test("names the folders inside a folder", async () => {
    const files = await open();
    for (const name of ["m/live/1", "m/live/deep/2", "m/a%2Fb/1", "m/file", "more/other/1"]) {
      await files.create(name, bytes(name));
    }
    expect(await files.folders("m/")).toEqual(["a%2Fb", "live"]);
    expect(await files.folders("nothing/")).toEqual([]);
  });

  test("says when a file was written", async () => {
    const files = await open();
    await files.create("a/name", bytes("first"));
    expect(Math.abs(Date.now() - ((await files.writtenAtMs("a/name")) ?? 0))).toBeLessThan(600_000);
    expect(await files.writtenAtMs("a/other")).toBeUndefined();
  });

  test("gives a file an absolute address", async () => {
    expect((await open()).uriOf("a/b.avro")).toMatch(/^[a-z]+:\/\/.+\/a\/b\.avro$/);
  });

  test("removes a file, also twice, and frees its name", async () => {
    const files = await open();
    await files.create("a/name", bytes("first"));
    await files.remove("a/name");
    await files.remove("a/name");
    expect(await files.list("a/")).toEqual([]);
    expect(await files.create("a/name", bytes("second"))).toBe(true);
  });
}
