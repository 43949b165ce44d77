// Figures that come from different tables are the parts of a union, and are put together afterwards.
import { groupsOf, type ReportRow } from "./report.ts";
import { revenueOf } from "./revenue.ts";

const COUNTS = [
  "visitors",
  "pageviews",
  "sessions",
  "bounces",
  "conversions",
  "purchases",
  "late_events",
] as const;

/** One part of the union: the counts it knows, and zero for the others. */
export function counts(known: Partial<Record<(typeof COUNTS)[number], string>>): string {
  return COUNTS.map((name) => `${known[name] ?? "0"} AS ${name}`).join(", ");
}

/** A row for each group, in the order of their first parts. */
export function totalsOf(parts: ReportRow[], keys: string[]): ReportRow[] {
  return groupsOf(parts, keys).map((rows) => {
    const total = (name: string) => rows.reduce((sum, row) => sum + Number(row[name]), 0);
    const ofSessions = (name: string) => (total("sessions") > 0 ? total(name) / total("sessions") : null);
    return {
      ...rows[0],
      ...Object.fromEntries(COUNTS.map((name) => [name, total(name)])),
      bounce_rate: ofSessions("bounces"),
      conversion_rate: ofSessions("conversions"),
      ...revenueOf(rows),
    };
  });
}
