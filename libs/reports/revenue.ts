import type { ReportRow } from "./report.ts";

/** For the parts of a union that know nothing of revenue. */
export const NO_REVENUE = "CAST(NULL AS STRING) AS currency, NULL AS revenue";

/** The revenue columns of a group, from its row for each currency. Different currencies are never added up. */
export function revenueOf(rows: ReportRow[]): ReportRow {
  const revenues = rows
    .filter((row) => row.revenue !== null)
    .map(({ currency = null, revenue = null }) => ({ currency, revenue }));
  const single = revenues.length > 1 ? { currency: null, revenue: null } : revenues[0];
  return { ...(single ?? { currency: null, revenue: 0 }), revenue_by_currency: revenues };
}
