import { DAY_MS, HOUR_MS, MINUTE_MS } from "../../events/time.ts";
import type { Dialect } from "../warehouse.ts";

const UNIT_MS = { minute: MINUTE_MS, hour: HOUR_MS, day: DAY_MS };
const QUARTER_US = 15 * MINUTE_MS * 1000;

export const DUCKDB_DIALECT: Dialect = {
  hasSlices: true,
  parameter: (name) => `$${name}`,
  timeOfMs: (milliseconds) => `make_timestamptz(CAST(${milliseconds} AS BIGINT) * 1000)`,
  msOfTime: (time) => `epoch_ms(${time})`,

  startOf(unit, time, zone, steady) {
    // Taking away the local remainder, rather than converting back, keeps the two hours of a clock change apart.
    const rounded = (at: string, localUs: string) =>
      `make_timestamptz(epoch_us(${at}) - (${localUs}) % ${UNIT_MS[unit] * 1000})`;
    const byCalendar = (at: string) =>
      unit === "day"
        ? `timezone(${zone}, date_trunc('day', timezone(${zone}, ${at})))`
        : rounded(at, `epoch_us(timezone(${zone}, ${at}))`);
    const when = (fromMs: number, toMs: number, start: string) =>
      `WHEN epoch_us(${time}) BETWEEN ${fromMs * 1000} AND ${toMs * 1000 - 1} THEN ${start}`;
    // Asking the calendar about a row costs more than all else that a report does with it.
    const shortCuts = steady.map(({ fromMs, toMs, offsetMs }) =>
      when(fromMs, toMs, rounded(time, `epoch_us(${time}) + ${offsetMs * 1000}`)),
    );
    // Around a change of the clocks, it is asked once for each quarter of an hour.
    const changes = steady.slice(1).map(({ toMs: fromMs }, n) => {
      const toMs = steady[n]?.fromMs ?? fromMs;
      const quarters = `range(${fromMs * 1000}, ${toMs * 1000}, ${QUARTER_US})`;
      const starts = `list_transform(${quarters}, lambda us: ${byCalendar("make_timestamptz(us)")})`;
      return when(fromMs, toMs, `${starts}[(epoch_us(${time}) - ${fromMs * 1000}) // ${QUARTER_US} + 1]`);
    });
    const cases = [...shortCuts, ...(unit === "minute" ? [] : changes)].join(" ");
    return cases ? `CASE ${cases} ELSE ${byCalendar(time)} END` : byCalendar(time);
  },

  // 64 bits: among 10 million keys, the chance that any two are taken for one is 1 in 370,000.
  keyOf: (columns) => `hash(${columns.join(", ")})`,
  // Hashed again, or two keys could swap their numbers unnoticed.
  keyOfPairs: (key, number) => `bit_xor(hash(hash(${key}, ${number})))`,
  isLike: (text, pattern) => `${text} LIKE ${pattern} ESCAPE '\\'`,
  exactSum: (amount) => `CAST(sum(CAST(${amount} AS DECIMAL(38, 9))) AS DOUBLE)`,
  leastOf: (list) => `list_min(${list})`,
  itemsOf: (table, list, columns) =>
    `SELECT ${columns}, unnest(${list}) AS item, generate_subscripts(${list}, 1) AS place FROM ${table}`,
  entriesOf: (table, json) => `
    SELECT ${json}, entry.key AS entry_name,
           CASE WHEN entry.type NOT IN ('OBJECT', 'ARRAY') THEN entry.value ->> '$' END AS entry_text
    FROM ${table}, json_each(${json}) AS entry`,
};
