import { readFileSync } from "node:fs";
import { parse } from "yaml";
import { dashboard } from "../../infra/grafana/dashboard.js";

export const ALERTS = parse(readFileSync("infra/prometheus/alerts.yml", "utf8")).groups.flatMap(
  ({ rules }) => rules,
);

/** With Grafana's variables filled in. */
export const PANEL_QUERIES: string[] = dashboard()
  .panels.flatMap(({ targets = [] }) => targets)
  .map(({ expr }) => expr.replaceAll("$job", "tidemark").replaceAll("$__rate_interval", "1m"));

export const QUERIES: string[] = [...ALERTS.map(({ expr }) => expr), ...PANEL_QUERIES];

/** Every word of a query that is no function, keyword, label, text or number. */
export function metricsNamedBy(query: string): string[] {
  const bare = query.replace(/\{.*?\}|\[.*?\]|\b(by|ignoring|group_left) \(.*?\)|offset \w+/g, " ");
  const words = bare.match(/\b[a-z_]\w*\b(?!\s*\()/gi) ?? [];
  return words.filter((word) => !["and", "or", "unless"].includes(word));
}
