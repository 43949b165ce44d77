// The values that the flags of `generate` and `start --demo` take.
import { z } from "zod";
import { UsageError } from "../../libs/errors/errors.ts";
import { isSiteName, SITE_NAME_RULE } from "../../libs/events/sites.ts";
import { DAY_MS } from "../../libs/events/time.ts";
import { SHAPES, type ShapeName } from "../../libs/generator/shapes.ts";
import { duration, integer, text } from "../../libs/settings/kinds.ts";
import { flagOf } from "../../libs/settings/settings.ts";
import { parseSize } from "../../libs/settings/size.ts";

const DECIMAL = /^-?(\d+\.?\d*|\.\d+)%?$/;
const MAX_DURATION_MS = 3650 * DAY_MS;
const SHAPE_NAMES = Object.keys(SHAPES) as ShapeName[];

function decimal(min: number, max: number, rule: string) {
  const toNumber = (value: string) => parseFloat(value) / (value.endsWith("%") ? 100 : 1);
  return z.string().regex(DECIMAL, rule).transform(toNumber).pipe(z.number().min(min, rule).max(max, rule));
}

function share(min = 0, max = 1) {
  return decimal(min, max, `must be a share from ${min} to ${max}, such as 0.05 or 5%`);
}

const SIZE = "must be a size such as 500KB, 100MB or 5GB";

const generateFlags = z
  .object({
    to: text,
    shape: z.enum(SHAPE_NAMES, `must be one of ${SHAPE_NAMES.join(", ")}`),
    seed: integer(0, Number.MAX_SAFE_INTEGER),
    site: z.string().refine(isSiteName, SITE_NAME_RULE),
    start: text,
    rate: decimal(0.001, 1e7, "must be a number of events a second, from 0.001 to 10000000"),
    rhythm: share(0, 0.95),
    weeklyRhythm: share(0, 0.5),
    duration: duration(1, MAX_DURATION_MS),
    count: integer(1, 1e12),
    bytes: z.string().transform(parseSize).pipe(z.number(SIZE).min(1, SIZE)),
    fast: z.boolean(),
    pages: integer(1, 1e9),
    purchases: z.enum(["behaviour", "chance"], "must be behaviour or chance"),
    lift: share(-1, 1),
    changeAt: text,
    searches: share(),
    viewRate: share(),
    clickRate: share(),
    purchaseRate: share(),
    zeroResultRate: share(),
    worseRanker: share(),
    late: share(),
    lateBy: duration(1, MAX_DURATION_MS),
    repeats: share(),
  })
  .partial();

const demoFlags = z.object({
  demoHistory: duration(0, 365 * DAY_MS).prefault("14d"),
  demoRate: decimal(0, 10_000, "must be a number of events a second, from 0 to 10000").prefault("0.5"),
});

export type GivenFlags = z.input<typeof generateFlags>;
export type Flags = z.output<typeof generateFlags>;
export type GivenDemoFlags = z.input<typeof demoFlags>;
export type DemoFlags = z.output<typeof demoFlags>;

export const readFlags = (given: GivenFlags): Flags => read(generateFlags, given);
export const readDemoFlags = (given: GivenDemoFlags): DemoFlags => read(demoFlags, given);

function read<Output>(schema: z.ZodType<Output>, given: Record<string, unknown>): Output {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const key = String(issue?.path[0]);
  throw new UsageError(
    `--${flagOf(key)} ${issue?.message ?? "is wrong"}, not ${JSON.stringify(given[key])}.`,
  );
}
