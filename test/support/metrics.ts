import { spawnSync } from "node:child_process";

export const PROMTOOL = "TIDEMARK_TEST_PROMTOOL";
process.env[PROMTOOL] ??= spawnSync("promtool", ["--version"]).error ? "" : "promtool";

/** Gives what it says if it fails, and otherwise nothing. */
export function promtoolComplaints(args: string[], input = "") {
  const options = { input, encoding: "utf8", timeout: 100_000 };
  const { status, stdout, stderr } = spawnSync(process.env[PROMTOOL], args, options);
  return status === 0 ? "" : `exit ${status}: ${stdout}${stderr}`;
}

/** Each value by its series, as that is written. */
export function seriesIn(text: string): Record<string, number> {
  const lines = text.split("\n").flatMap((line) => (/^\w/.test(line) ? [/^(.*) (\S+)$/s.exec(line)] : []));
  return Object.fromEntries(lines.map(([, series, value]) => [series, Number(value)]));
}

/** The metrics that have a series. */
export const metricsIn = (text: string) => Array.from(text.matchAll(/^# TYPE (\w+)/gm), ([, name]) => name);

export async function scrape(url: string, token: string) {
  return (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${token}` } })).text();
}
