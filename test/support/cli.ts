// Runs the built executable as a user would.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { tablesOf } from "./tables-of.ts";

export const MAIN = fileURLToPath(new URL("../../dist/apps/cli/main.js", import.meta.url));
export const sample = (name: string) => fileURLToPath(new URL(`../samples/${name}`, import.meta.url));

// Extra certificates are of no use on loopback, and reading them is a tenth of a command's time.
export const PLAIN_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(TIDEMARK_|PORT$|NODE_EXTRA_CA_CERTS$)/.test(name)),
);

export function launch(args: string[], { input = "", env = {}, script = [MAIN], cwd = "." } = {}) {
  const options = { cwd, env: { ...PLAIN_ENV, ...env } };
  const child = spawn(process.execPath, [...script, ...args], options);
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin.on("error", () => {}).end(input);
  const ended = once(child, "close").then(([code, signal]) => ({ code, signal, ...output }));
  const stop = (signal: NodeJS.Signals = "SIGTERM") => (child.kill(signal), ended);
  onTestFinished(async () => void (await stop("SIGKILL")));
  return { child, output, ended, stop };
}

export const tidemark = (args: string[], options = {}) => launch(args, options).ended;

export async function json(args: string[], options = {}) {
  const { code, stdout, stderr } = await tidemark([...args, "--json"], options);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** The commands, on one set of storage flags. */
export function cliOn(...storage: string[]) {
  const isLocal = storage.includes("--data") && !storage.includes("--warehouse");
  const tables = isLocal ? tablesOf(storage[storage.lastIndexOf("--data") + 1]) : undefined;
  return {
    tables,
    run: (...args: string[]) => tidemark([...args, ...storage]),
    import: (...args: string[]) => json(["import", ...args, ...storage]),
    sql: tables?.sql ?? ((query: string) => json(["sql", query, ...storage])),
    report: (...args: string[]) => json(["report", ...args, ...storage]),
    serve: (command: string, ...args: string[]) => serve([command, "--port", "0", ...args, ...storage]),
  };
}

export async function serve(args: string[], options = {}) {
  const server = launch(args, options);
  const [banner] = await Promise.race([
    once(server.child.stdout, "data"),
    server.ended.then(({ stderr }) => [stderr]),
  ]);
  const url = /listening on (http\S+)/.exec(banner)?.[1];
  if (!url) throw new Error(`${args[0]} did not start: ${banner}`);
  return { ...server, url, post: (body: unknown) => post(url, body) };
}

export function post(url: string, body: unknown) {
  return fetch(`${url}/api/webevents`, {
    method: "POST",
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(20_000),
  });
}
