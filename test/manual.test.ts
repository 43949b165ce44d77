import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const PAGES = ["README.md", "CONTRIBUTING.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter(
  (path) => path.endsWith(".md"),
);

const proseOf = (page: string) => readFileSync(page, "utf8").replace(/^```.*?^```/gms, "");
const found = (page: string, pattern: RegExp) =>
  Array.from(proseOf(page).matchAll(pattern), ([, text]) => text);

/** As GitHub makes them. */
function anchorsOf(page: string) {
  return found(page, /^#+ (.+)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function resolves(page: string, link: string) {
  const [path, anchor] = link.split("#");
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test.each(PAGES)("the links and the source paths in %s lead somewhere", (page) => {
  const links = found(page, /\]\((?!https?:)([^)]+)\)/g);
  expect(links.filter((link) => !resolves(page, link))).toEqual([]);
  const paths = found(page, /`((?:apps|bench|docs|infra|libs|scripts|test|web-snippet)\/[a-z\d./-]*)`/g);
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
});
