import { UsageError } from "../errors/errors.ts";
import type { DateOrder } from "../events/dates.ts";
import { isSiteName, SITE_NAME_RULE } from "../events/sites.ts";
import { requireZone } from "../events/time-options.ts";
import { UTC, type Zone } from "../events/time.ts";
import type { DecimalMark } from "../readers/spreadsheet.ts";
import { parseTableOptions, type TableOptions } from "../readers/table-columns.ts";

/** What input may not show by itself, as the user gives it for an import or a source. */
export interface ReadingFlags {
  site?: string;
  timezone?: string;
  encoding?: string;
  map?: string[];
  columns?: string;
  dateOrder?: DateOrder;
  decimalMark?: DecimalMark;
}

export interface ReadingOptions extends TableOptions {
  site?: string;
  zone: Zone;
  encoding?: string;
  dateOrder?: DateOrder;
}

export function parseReadingFlags(flags: ReadingFlags): ReadingOptions {
  const { site, timezone = "UTC", dateOrder, decimalMark } = flags;
  if (site !== undefined && !isSiteName(site)) throw new UsageError(`--site ${SITE_NAME_RULE}.`);
  const zone = timezone === "UTC" ? UTC : requireZone("--timezone", timezone);
  const encoding = flags.encoding === undefined ? undefined : encodingNamed(flags.encoding);
  const table = parseTableOptions(flags.map ?? [], flags.columns);
  return { ...table, site, zone, encoding, dateOrder, decimalMark };
}

function encodingNamed(name: string): string {
  try {
    return new TextDecoder(name).encoding;
  } catch {
    throw new UsageError(
      `--encoding must be a name such as utf-8, windows-1251 or shift_jis, not "${name}".`,
    );
  }
}
