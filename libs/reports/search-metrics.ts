import { countIf, ratio } from "./sql.ts";

/** A sum of doubles differs in its last digits with the order of its terms, which a warehouse does not keep. */
export function steady(value: string): string {
  return `ROUND(${value}, 12)`;
}

/** The columns of a search that the metrics read. */
export const SEARCH_OUTCOMES = "results, viewed, clicked, purchased, ndcg";

/** The four metrics and the sums behind them. */
export const SEARCH_METRICS = {
  searches: "COUNT(*)",
  ctr: ratio("SUM(clicked)", "SUM(viewed)"),
  success_rate: ratio(countIf("purchased > 0"), "COUNT(*)"),
  zero_result_rate: ratio(countIf("results = 0"), "COUNT(*)"),
  ndcg: steady("AVG(ndcg)"),
  viewed: "COALESCE(SUM(viewed), 0)",
  clicked: "COALESCE(SUM(clicked), 0)",
  successes: countIf("purchased > 0"),
  zero_results: countIf("results = 0"),
};
