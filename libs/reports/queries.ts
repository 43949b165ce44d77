import { allSearches } from "./all-searches.ts";
import { EVENT_FILTERS } from "./filters.ts";
import type { Report } from "./report.ts";
import { SEARCH_DIMENSIONS } from "./request.ts";
import { SEARCH_METRICS, SEARCH_OUTCOMES, steady } from "./search-metrics.ts";
import { discountOf, SEARCH } from "./search-pieces.ts";
import { ratio, selectList } from "./sql.ts";

const LISTS = {
  all: { condition: "TRUE", order: "searches DESC, query" },
  "no-results": { condition: "zero_results > 0", order: "zero_results DESC, query" },
  "no-clicks": { condition: "clicked = 0 AND zero_results < searches", order: "searches DESC, query" },
};

/** Spellings that differ only in case or in spaces around them are one query. */
const QUERY_KEY = "LOWER(TRIM(query))";

export const queries: Report = {
  about: "The most frequent queries, or those with no results or no clicks.",
  columns: ["query", ...Object.keys(SEARCH_METRICS), "ctr_ndcg"],
  dimensions: SEARCH_DIMENSIONS,
  options: ["only"],
  filters: EVENT_FILTERS,

  sql(scope) {
    const { keyList, request } = scope;
    const { condition, order } = LISTS[request.only ?? "all"];
    const { searches, products } = allSearches(scope);
    const listOf = (rows: string, more: string) => {
      const totals = `
        SELECT ${keyList} query_key, MAX(spelling) AS query, ${selectList(SEARCH_METRICS)} ${more}
        FROM ${rows} GROUP BY ${keyList} query_key`;
      return scope.top(`(SELECT * FROM (${totals}) WHERE ${condition})`, order);
    };
    // A product's gain is the same in every group, so that groups are held to one standard. Grading is the costly
    // part, so it is done only for the queries that are listed, and once for each ranking that they showed.
    return `
      WITH spelled AS (
        SELECT ${scope.keysFrom("searched_at")} ${QUERY_KEY} AS query_key, TRIM(query) AS spelling, ${SEARCH_OUTCOMES},
               ${SEARCH}, ranking, ${scope.dialect.keyOf(["site", QUERY_KEY])} AS site_query
        FROM ${searches} WHERE TRIM(query) != ''
      ),
      chosen AS (SELECT * FROM spelled WHERE ${scope.isAmong("query_key", listOf("spelled", ""))}),
      gains AS (
        SELECT site_query, product_key, ${ratio("SUM(is_clicked)", "COUNT(*)")} AS gain
        FROM chosen JOIN ${products} AS seen USING (${SEARCH}) WHERE is_viewed = 1 GROUP BY site_query, product_key
      ),
      rankings AS (SELECT site_query, ranking, MIN(${SEARCH}) AS ${SEARCH} FROM chosen GROUP BY site_query, ranking),
      graded AS (
        SELECT site_query, ranking, LEAST(1, SUM(gain * ${discountOf("rank")}) / SUM(gain * ${discountOf("place")})) AS grade
        FROM (
          SELECT site_query, ranking, rank, gain, ROW_NUMBER() OVER (PARTITION BY ${SEARCH} ORDER BY gain DESC) AS place
          FROM rankings JOIN ${products} AS ranked USING (${SEARCH}) JOIN gains USING (site_query, product_key)
          WHERE gain > 0 AND rank IS NOT NULL
        )
        GROUP BY site_query, ranking
      )
      ${listOf("chosen LEFT JOIN graded USING (site_query, ranking)", `, ${steady("AVG(grade)")} AS ctr_ndcg`)}`;
  },
};
