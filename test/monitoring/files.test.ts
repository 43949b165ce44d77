// Grafana does not run here. `served.test.ts` checks that what the queries name is served.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dashboard } from "../../infra/grafana/dashboard.js";
import { METRICS } from "../../libs/metrics/catalogue.ts";
import { scratchFolder } from "../support/folders.ts";
import { PROMTOOL, promtoolComplaints } from "../support/metrics.ts";
import { ALERTS, metricsNamedBy, PANEL_QUERIES, QUERIES } from "../support/monitoring-files.ts";
import { describeWith } from "../support/services.ts";

const RULE_TESTS = "infra/prometheus/alerts.test.yml";

test("infra/grafana/dashboard.json is current", async () => {
  await expect(`${JSON.stringify(dashboard(), null, 2)}\n`).toMatchFileSnapshot(
    "../../infra/grafana/dashboard.json",
  );
});

test("a query selects and groups only by labels that its metrics have", () => {
  for (const query of QUERIES) {
    const metrics = metricsNamedBy(query).map((name) => METRICS[name.replace(/_bucket$/, "")]);
    const known = ["job", "instance", "le", ...metrics.flatMap((metric) => metric?.labels ?? [])];
    const used = Array.from(query.matchAll(/(\w+)=~?"|(?:by|ignoring) \((.*?)\)/g)).flatMap(
      ([, selected, grouped]) => selected ?? grouped.split(", "),
    );
    expect(known, query).toEqual(expect.arrayContaining(used));
  }
});

test("each alert fires in a test of the rules", () => {
  const tested = readFileSync(RULE_TESTS, "utf8").match(/(?<=alertname=")\w+/g);
  expect(new Set(tested)).toEqual(new Set(ALERTS.map(({ alert }) => alert)));
});

describeWith([PROMTOOL], "promtool on the alerts and the dashboard", () => {
  test("each fault raises its own alert, and a healthy or quiet site none", () => {
    expect(promtoolComplaints(["test", "rules", RULE_TESTS])).toBe("");
  });

  test("the configuration and the panels' queries are well formed", () => {
    // Only its syntax, because the token's file is in the container.
    const config = ["check", "config", "--syntax-only", "infra/prometheus/prometheus.yml"];
    expect(promtoolComplaints(config)).toBe("");
    const path = join(scratchFolder(), "panels.json");
    const rules = PANEL_QUERIES.map((expr, n) => ({ record: `panel:${n}`, expr }));
    writeFileSync(path, JSON.stringify({ groups: [{ name: "panels", rules }] }));
    expect(promtoolComplaints(["check", "rules", path])).toBe("");
  });
});
