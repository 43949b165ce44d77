// Confidence sequences: intervals that hold at every look at once. They use the normal mixture boundary with an
// estimated variance (Waudby-Smith, Arbour, Sinha, Kennedy and Ramdas, "Time-uniform central limit theory and
// asymptotic confidence sequences", 2024).

export interface Tally {
  visitors: number;
  conversions: number;
}

export type Interval = [low: number, high: number];

/** The chance that an interval ever misses, however often it is looked at. */
const ERROR_RATE = 0.05;

/**
 * The mixture's one free choice, as the variance of a count. This makes a difference tightest at some 300 conversions,
 * and asks for a lead of about 16 before any verdict, which covers the start, where counts are far from normal.
 */
const TUNING = 10;
const HALVINGS = 40;

/** How far a count with this variance may ever stray from what is expected. */
function boundary(variance: number, errorRate: number): number {
  return Math.sqrt((variance + TUNING) * Math.log((variance + TUNING) / (TUNING * errorRate ** 2)));
}

export function rateOf({ visitors, conversions }: Tally): number {
  return conversions / visitors;
}

/** Each rate is tried with its own variance, as in Wilson's interval, so no conversions do not mean no doubt. */
export function rateInterval(tally: Tally): Interval {
  const { visitors, conversions } = tally;
  const fits = (rate: number) =>
    Math.abs(conversions - visitors * rate) <= boundary(visitors * rate * (1 - rate), ERROR_RATE);
  const endTowards = (limit: number) => {
    if (fits(limit)) return limit;
    let [inside, outside] = [rateOf(tally), limit];
    for (let step = 0; step < HALVINGS; step++) {
      const middle = (inside + outside) / 2;
      if (fits(middle)) inside = middle;
      else outside = middle;
    }
    return outside;
  };
  return [endTowards(0), endTowards(1)];
}

/** For the variant's rate minus the control's. The error rate is shared among an experiment's `comparisons`. */
export function differenceInterval(control: Tally, variant: Tally, comparisons: number): Interval {
  const size = 1 / (1 / control.visitors + 1 / variant.visitors);
  const pooled = (control.conversions + variant.conversions) / (control.visitors + variant.visitors);
  // The larger of two estimates: by itself, a small variant that has been unlucky looks too certain.
  const variance = Math.max(varianceOf(control) + varianceOf(variant), (pooled * (1 - pooled)) / size);
  const margin = boundary(variance * size ** 2, ERROR_RATE / comparisons) / size;
  const difference = rateOf(variant) - rateOf(control);
  return [Math.max(-1, difference - margin), Math.min(1, difference + margin)];
}

function varianceOf(tally: Tally): number {
  return (rateOf(tally) * (1 - rateOf(tally))) / tally.visitors;
}
