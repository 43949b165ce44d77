import { UsageError } from "../errors/errors.ts";
import { canonicalType } from "../events/event-types.ts";
import { judge } from "../experiments/judge.ts";
import { fits, planOf } from "../experiments/plan.ts";
import { groupBy } from "../tables/group-by.ts";
import { unfilteredEvents } from "./counted-events.ts";
import { PURCHASES_AND_LATE } from "./digests.ts";
import { exposures } from "./exposures.ts";
import { FILTERS } from "./filters.ts";
import { groupsOf, type Report, type ReportRow } from "./report.ts";
import type { ReportRequest } from "./request.ts";
import { NO_REVENUE, revenueOf } from "./revenue.ts";
import { clause, countIf, nullsLast } from "./sql.ts";
import { refusePeriod } from "./ungrouped.ts";

export const experiments: Report = {
  about: "Conversion and revenue by variant, with intervals that stay valid when looked at early.",
  columns: [
    ...["experiment", "variant", "is_control", "visitors", "conversions"],
    ...["conversion_rate", "conversion_low", "conversion_high", "revenue", "currency", "revenue_per_visitor"],
    ...["difference", "difference_low", "difference_high", "verdict"],
    ...["share", "planned_share", "split_warning", "mixed_visitors", "revenue_by_currency"],
  ],
  options: ["experiment", "goal", "control", "split"],
  filters: FILTERS,

  sql(scope) {
    refusePeriod(scope, "experiments");
    const { keys, keyList, dialect, request } = scope;
    const type = canonicalType(request.goal ?? "purchase", false);
    const goal = scope.parameter("goal", type);
    const arm = `${keyList} experiment, variant`;
    return `
      WITH ${exposures(scope)},
      deeds AS (
        SELECT visitor, event_type, event_time, amount, currency
        FROM (${unfilteredEvents(scope, type === "purchase" ? PURCHASES_AND_LATE : undefined)})
        WHERE event_type IN (${goal}, 'purchase')
      ),
      outcomes AS (SELECT * FROM exposures JOIN deeds USING (visitor) WHERE event_time >= exposed_at)
      SELECT * FROM (
        SELECT ${arm}, COUNT(*) AS visitors, ${countIf("is_mixed")} AS mixed_visitors, 0 AS conversions, ${NO_REVENUE}
        FROM exposures GROUP BY ${arm}
        UNION ALL
        SELECT ${arm}, 0, 0, COUNT(DISTINCT visitor), ${NO_REVENUE}
        FROM outcomes WHERE event_type = ${goal} GROUP BY ${arm}
        UNION ALL
        SELECT ${arm}, 0, 0, 0, currency, ${dialect.exactSum("amount")}
        FROM outcomes WHERE event_type = 'purchase' AND amount != 0 GROUP BY ${arm}, currency
      ) ${clause("ORDER BY", nullsLast([...keys, "experiment", "currency"]))}`;
  },

  finish(rows, { keys, request }) {
    const variantsOf = variantsByExperiment(rows, request);
    return groupsOf(rows, [...keys, "experiment"])
      .flatMap((group) => armsOf(group, variantsOf.get(group[0]?.experiment as string) ?? [], request))
      .slice(0, request.limit);
  },
};

/** Over all groups of `by`, so that each has the same control and plan. */
function variantsByExperiment(rows: ReportRow[], { split, control }: ReportRequest): Map<string, string[]> {
  const found = new Map<string, string[]>();
  for (const [experiment, group] of groupBy(rows, (row) => row.experiment as string))
    found.set(experiment, [...new Set(group.map((row) => row.variant as string))]);
  const all = [...found.values()];
  if (all.length === 0) return found;
  if (split && !all.some((seen) => fits(split, seen)))
    throw new UsageError("split fits no experiment: give a weight for each variant, as in old=90,new=10.");
  const planned = all.flatMap((seen) => planOf(seen, { split }));
  if (control !== undefined && !planned.some(({ variant }) => variant === control))
    throw new UsageError("control is no variant of any experiment: leave it out to see them.");
  return found;
}

function armsOf(rows: ReportRow[], seen: string[], request: ReportRequest): ReportRow[] {
  const byVariant = groupBy(rows, (row) => row.variant as string);
  const arms = planOf(seen, request).map(({ variant, plannedShare }) => {
    const own = byVariant.get(variant) ?? [];
    const total = (name: string) => own.reduce((sum, row) => sum + Number(row[name]), 0);
    const [visitors, money] = [total("visitors"), revenueOf(own)];
    return {
      ...{ variant, plannedShare, visitors, conversions: total("conversions"), ...money },
      mixed_visitors: total("mixed_visitors"),
      revenue_per_visitor: money.revenue === null || visitors === 0 ? null : Number(money.revenue) / visitors,
    };
  });
  return judge(arms).map((figures, place) => ({ ...rows[0], ...arms[place], ...figures }));
}
