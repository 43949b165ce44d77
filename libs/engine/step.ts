import type { Row } from "../tables/tables.ts";
import type { Cell, StepLayout } from "./open-window.ts";

/** The order is a stored format: only append. */
export function cellsOf(row: Row<"events">) {
  return [
    row.site,
    row.user_id,
    row.client_session_id,
    row.event_type,
    row.page,
    row.referrer,
    row.is_landing,
    row.account_id,
    row.amount,
    row.currency,
    row.engaged_ms,
    row.results,
    row.source,
    row.channel,
    row.utm_source,
    row.utm_medium,
    row.utm_campaign,
    row.country,
    row.browser,
    row.os,
    row.device,
  ] as const satisfies Cell[];
}

export type Cells = ReturnType<typeof cellsOf>;

function stepOf(timeMs: number, cells: Cells) {
  return {
    event_time: timeMs,
    site: cells[0],
    user_id: cells[1],
    client_session_id: cells[2],
    event_type: cells[3],
    page: cells[4],
    referrer: cells[5],
    is_landing: cells[6],
    account_id: cells[7],
    amount: cells[8],
    currency: cells[9],
    engaged_ms: cells[10],
    results: cells[11],
    source: cells[12],
    channel: cells[13],
    utm_source: cells[14],
    utm_medium: cells[15],
    utm_campaign: cells[16],
    country: cells[17],
    browser: cells[18],
    os: cells[19],
    device: cells[20],
  };
}

/** What sessions and windows need to know of an event. */
export type Step = ReturnType<typeof stepOf>;

export const STEPS: StepLayout<Cells, Step> = { kind: "window", cells: 21, stepOf };

/**
 * What a window counts of an erased visitor's step. It has no user: the visitor's mark stands in for the sender's
 * session id, and the page that was left for the referrer.
 */
export function namelessCells(step: Step, visitor: string | null, leftPage: string | null): Cells {
  const { site, event_type: type, results } = step;
  const [page, referrer] = type === "pageview" ? [step.page, leftPage] : [null, null];
  // prettier-ignore
  return [
    site, null, visitor, type, page, referrer, false, null, null, null, null, results,
    "", "", null, null, null, null, null, null, null,
  ];
}

export function withoutAccount(cells: Cells): Cells {
  return cells.with(7, null) as unknown as Cells;
}
