// Prometheus's text format: https://prometheus.io/docs/instrumenting/exposition_formats/
import { groupBy } from "../tables/group-by.ts";
import { BUCKETS_SECONDS, METRICS } from "./catalogue.ts";
import type { Sample } from "./sample.ts";

export const EXPOSITION_TYPE = "text/plain; version=0.0.4; charset=utf-8";

export function exposition(samples: readonly Sample[]): string {
  return Array.from(groupBy(samples, ({ name }) => name))
    .sort(([a], [b]) => a.localeCompare(b))
    .flatMap(([name, series]) => [
      `# HELP ${name} ${METRICS[name].help}\n`,
      `# TYPE ${name} ${METRICS[name].type}\n`,
      ...series.flatMap(linesOf),
    ])
    .join("");
}

function linesOf({ name, labels, value, counts }: Sample): string[] {
  if (!counts) return [line(name, labels, value)];
  return [
    ...counts.map((count, n) =>
      line(`${name}_bucket`, { ...labels, le: String(BUCKETS_SECONDS[n] ?? "+Inf") }, count),
    ),
    line(`${name}_sum`, labels, value),
    line(`${name}_count`, labels, counts.at(-1) ?? 0),
  ];
}

function line(name: string, labels: Sample["labels"], value: number): string {
  const pairs = Object.entries(labels).map(([label, text]) => `${label}="${escaped(text)}"`);
  return `${name}${pairs.length > 0 ? `{${pairs.join(",")}}` : ""} ${value}\n`;
}

function escaped(text: string): string {
  return text.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n");
}
