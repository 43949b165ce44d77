import { PURCHASES_AND_LATE } from "./digests.ts";
import { FILTERS } from "./filters.ts";
import { groupsOf, type Report } from "./report.ts";
import { revenueOf } from "./revenue.ts";
import { clause, nullsLast } from "./sql.ts";

const BUYER = "visitor_site, has_account, buyer";
/** Sums in different currencies cannot be added, so a buyer ranks by the largest. */
const ORDER = `largest DESC, purchases DESC, user_id, ${BUYER}`;

export const buyers: Report = {
  about: "Who spent the most, by account where there is one.",
  columns: ["user_id", "account_id", "purchases", "revenue", "currency", "revenue_by_currency"],
  filters: FILTERS,

  sql(scope) {
    const { keys, keyList, dialect } = scope;
    const overBuyer = `OVER (PARTITION BY ${keyList} ${BUYER})`;
    const paid = "CASE WHEN amount != 0 THEN amount END";
    return `
      WITH counted AS (${scope.countedEvents("user_id, account_id, event_type, amount, currency", PURCHASES_AND_LATE)}),
      bought AS (
        SELECT ${keyList} visitor_site, account_id IS NOT NULL AS has_account, COALESCE(account_id, user_id) AS buyer,
               user_id, currency, ${paid} AS paid
        FROM counted WHERE event_type = 'purchase'
      ),
      sums AS (
        SELECT ${keyList} ${BUYER}, currency, MIN(user_id) AS first_user, COUNT(*) AS orders, ${dialect.exactSum("paid")} AS revenue
        FROM bought GROUP BY ${keyList} ${BUYER}, currency
      ),
      totals AS (
        SELECT ${keyList} ${BUYER}, currency, revenue, MIN(first_user) ${overBuyer} AS user_id,
               SUM(orders) ${overBuyer} AS purchases, COALESCE(MAX(revenue) ${overBuyer}, 0) AS largest
        FROM sums
      )
      SELECT *, CASE WHEN has_account THEN buyer END AS account_id FROM totals WHERE TRUE
      QUALIFY DENSE_RANK() OVER (${clause("PARTITION BY", keys)} ORDER BY ${ORDER}) <= ${scope.rankLimit}
      ${clause("ORDER BY", [...nullsLast(keys), ORDER, "currency NULLS LAST"])}`;
  },

  finish(rows, { keys }) {
    const identity = [...keys, "visitor_site", "has_account", "buyer"];
    return groupsOf(rows, identity).map((group) => ({ ...group[0], ...revenueOf(group) }));
  },
};
