// Makes dashboard.json. `npx vitest run -u test/monitoring/files` writes it anew.
import { ROWS } from "./panels.js";

const GRID_WIDTH = 24;
const PANEL_HEIGHT = 8;
const datasource = { type: "prometheus", uid: "${datasource}" };

function graphOf({ title, unit, queries }, gridPos) {
  return {
    ...{ type: "timeseries", title, gridPos, datasource },
    fieldConfig: { defaults: { unit, min: 0 }, overrides: [] },
    targets: queries.map(([legendFormat, expr], at) => ({
      refId: String.fromCharCode(65 + at),
      datasource,
      expr,
      legendFormat,
    })),
  };
}

function rowOf([title, panels], at) {
  const [y, w] = [at * (1 + PANEL_HEIGHT), GRID_WIDTH / panels.length];
  return [
    { type: "row", title, collapsed: false, panels: [], gridPos: { x: 0, y, w: GRID_WIDTH, h: 1 } },
    ...panels.map((panel, n) => graphOf(panel, { x: n * w, y: y + 1, w, h: PANEL_HEIGHT })),
  ];
}

export function dashboard() {
  const variables = [
    { name: "datasource", label: "Prometheus", type: "datasource", query: "prometheus" },
    {
      ...{ name: "job", label: "Deployment", type: "query", datasource },
      ...{ query: "label_values(tidemark_info, job)", refresh: 2 },
    },
  ];
  return {
    ...{ uid: "tidemark", title: "Tidemark", schemaVersion: 39, graphTooltip: 1 },
    ...{ refresh: "30s", time: { from: "now-6h", to: "now" } },
    templating: { list: variables },
    panels: Object.entries(ROWS)
      .flatMap(rowOf)
      .map((panel, at) => ({ id: at + 1, ...panel })),
  };
}
