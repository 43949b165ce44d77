// The sequential multinomial test of Lindon and Malek, "Anytime-Valid Inference for Multinomial Count Data" (2022).

/** The chance that a split which is as planned ever gets a warning. */
const FALSE_WARNING_RATE = 0.01;

/** Of the Dirichlet prior around the plan: a faulty even split is expected to be some 5 points off. */
const CONCENTRATION = 100;

export interface Allotment {
  visitors: number;
  plannedShare: number;
}

export function isSplitOff(variants: Allotment[]): boolean {
  return logBayesFactor(variants) >= -Math.log(FALSE_WARNING_RATE);
}

/** How much likelier the counts are under some other split than under the planned one. */
export function logBayesFactor(variants: Allotment[]): number {
  let [sum, total] = [0, 0];
  for (const { visitors, plannedShare } of variants) {
    if (visitors === 0) continue;
    if (plannedShare === 0) return Infinity;
    sum += logRising(CONCENTRATION * plannedShare, visitors) - visitors * Math.log(plannedShare);
    total += visitors;
  }
  return sum - logRising(CONCENTRATION, total);
}

/** Of start × (start + 1) × ..., with this many factors. */
function logRising(start: number, factors: number): number {
  return logGamma(start + factors) - logGamma(start);
}

/** Stirling's series, which is good to ten decimals from 10 on. */
function logGamma(x: number): number {
  if (x < 10) return logGamma(x + 1) - Math.log(x);
  const series = 1 / (12 * x) - 1 / (360 * x ** 3) + 1 / (1260 * x ** 5);
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series;
}
