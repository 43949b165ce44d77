import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const PERMISSIVE = ["MIT", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "0BSD", "ISC", "Unlicense"];

const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8")) as {
  packages: Record<string, { license?: string; dev?: boolean; resolved?: string }>;
};

test("all that users install is under a permissive licence", () => {
  const installed = Object.entries(packages).filter(([, { dev }]) => !dev);
  expect(installed.length).toBeGreaterThan(1);
  expect(installed.filter(([, { license = "" }]) => !PERMISSIVE.includes(license))).toEqual([]);
});

test("the lockfile names no registry, so that it works with any", () => {
  expect(Object.keys(packages).filter((path) => packages[path]?.resolved)).toEqual([]);
});
