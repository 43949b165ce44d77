import { BAD_AMOUNT } from "../../libs/events/normalize.ts";
import { countText } from "../../libs/output/count-text.ts";
import { escapeControls } from "../../libs/output/escape-controls.ts";
import { groupBy } from "../../libs/tables/group-by.ts";
import type { Reason, SeenFile } from "../importer/findings.ts";
import type { ImportResult } from "../importer/result.ts";

const SHOWN_REASONS = 5;
const SHOWN_LAYOUTS = 10;
const SHOWN_NAMES = 40;
const NAME_CHARS = 60;

/** What each file was taken for. Files that were read alike are told once. */
export function filesOf({ files, types }: ImportResult): string[] {
  const groups = [
    ...groupBy(files, ({ shape, columns, notes }) => JSON.stringify([shape, columns, notes])).values(),
  ];
  const lines = groups
    .slice(0, SHOWN_LAYOUTS)
    .flatMap(([first, ...others]) => (first ? linesOf(first, others.length) : []));
  const unshown = groups.slice(SHOWN_LAYOUTS).flat().length;
  if (unshown > 0) lines.push(`And ${countText(unshown)} more files`);
  const counted = types.map(({ type, count }) => `${countText(count)} ${type.slice(0, NAME_CHARS)}`);
  return [...lines, ...list("Types", counted)].map(escapeControls);
}

function linesOf({ name, shape, columns = [], notes }: SeenFile, others: number): string[] {
  const named = columns.map(([column, fields]) => ({ column: column.slice(0, NAME_CHARS), fields }));
  const used = named.filter(({ fields }) => fields.length > 0);
  const unused = named.filter(({ column, fields }) => column !== "" && fields.length === 0);
  const details = [
    ...list(
      "Fields",
      used.map(({ column, fields }) =>
        fields.join() === column ? column : `${column} → ${fields.join(" and ")}`,
      ),
    ),
    ...list(
      "Not stored",
      unused.map(({ column }) => column),
    ),
    ...notes,
  ];
  return [
    `${name}${others > 0 ? ` and ${countText(others)} more` : ""}: ${shape}`,
    ...details.map((line) => `  ${line}`),
  ];
}

function list(title: string, items: string[]): string[] {
  const more = items.length > SHOWN_NAMES ? ", …" : "";
  return items.length === 0 ? [] : [`${title}: ${items.slice(0, SHOWN_NAMES).join(", ")}${more}`];
}

export function outcomeOf({ id, counts }: ImportResult, isDryRun: boolean): string {
  if (counts.read === 0) return "There was nothing to import.";
  const figures = Object.entries(counts).map(([name, count]) => `${countText(count)} ${name}`);
  const isKnown = counts.accepted + counts.rejected === 0;
  const what = isKnown ? `Already imported as ${id}` : `Imported as ${id}`;
  return `${isDryRun ? "Dry run, nothing was stored" : what}: ${figures.join(", ")}`;
}

/** What was left out and why, and what may need a second look. */
export function remarksOf({ rejected, skipped, warnings }: ImportResult): string[] {
  const linesFor = (verb: string, reasons: Reason[]) =>
    reasons.slice(0, SHOWN_REASONS).map(({ reason, count, places }) => {
      return `${verb} ${countText(count)}: ${reason} (${count > places.length ? "first at" : "at"} ${places.join(", ")})`;
    });
  const hints = rejected.some(({ reason }) => reason === BAD_AMOUNT)
    ? ["For a table with amounts such as 1,234 or 1.234, give --decimal-mark point or --decimal-mark comma."]
    : [];
  return [...linesFor("Skipped", skipped), ...linesFor("Rejected", rejected), ...hints, ...warnings].map(
    escapeControls,
  );
}
