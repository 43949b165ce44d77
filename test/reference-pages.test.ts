// The reference pages come from the code. `npx vitest run -u reference-pages` writes them anew.
import { expect, test } from "vitest";
import { METRICS_BY_ROLE } from "../libs/metrics/catalogue.ts";
import { SETTINGS } from "../libs/settings/settings.ts";
import { TABLES } from "../libs/tables/tables.ts";
import { ALERTS } from "./support/monitoring-files.ts";

const table = (header: string[], rows: string[][]) =>
  [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |\n`).join("");

test("docs/tables.md is current", async () => {
  const typeOf = ({ kind, mode }) =>
    ({ required: kind, optional: `${kind} or null`, list: `list of ${kind}` })[mode];
  const sections = Object.entries(TABLES).map(([name, { about, timeColumn, columns }]) => {
    const rows = Object.entries(columns).map(([column, type]) => [`\`${column}\``, typeOf(type), type.about]);
    return `## ${name}\n\n${about} Partitioned by \`${timeColumn}\`.\n\n${table(["Column", "Type", "Meaning"], rows)}`;
  });
  const intro =
    "# Tables\n\nEvery store has the same names and columns. Times are UTC, to the millisecond.\nThis page is made from `libs/tables/tables.ts`.\n";
  await expect([intro, ...sections].join("\n")).toMatchFileSnapshot("../docs/tables.md");
});

test("docs/settings.md is current", async () => {
  const rows = SETTINGS.map(({ flag, shownDefault, about }) => [`\`--${flag}\``, shownDefault, about]);
  const intro =
    "# Settings\n\nEach setting is a flag and a variable: `--session-gap` is `TIDEMARK_SESSION_GAP`. The flag wins.\nDurations read `500ms`, `10s`, `5m`, `2h`, `90d`. This page is made from `libs/settings/schema.ts`.\n";
  await expect(`${intro}\n${table(["Flag", "Default", "Meaning"], rows)}`).toMatchFileSnapshot(
    "../docs/settings.md",
  );
});

test("docs/metrics.md is current", async () => {
  const roles = Object.entries(METRICS_BY_ROLE).map(([role, metrics]) => {
    const rowOf = ([name, { type, labels, help }]) => [`\`${name}\``, type, labels.join(", "), help];
    const rows = Object.entries(metrics).map(rowOf);
    return `## ${role}\n\n${table(["Metric", "Type", "Labels", "Meaning"], rows)}`;
  });
  const rows = ALERTS.map(({ alert, for: wait = "", labels, annotations }) => [
    `\`${alert}\``,
    labels.severity,
    wait,
    annotations.summary,
    annotations.description,
  ]);
  const alerts = `## Alerts\n\n${table(["Alert", "Severity", "After", "Meaning", "What to do"], rows)}`;
  const intro =
    "# Metrics and alerts\n\n[Monitoring](monitoring.md) says how to collect and read these. `start` serves the metrics of all roles.\nThis page is made from `libs/metrics/catalogue.ts` and `infra/prometheus/alerts.yml`.\n";
  await expect([intro, ...roles, alerts].join("\n")).toMatchFileSnapshot("../docs/metrics.md");
});
