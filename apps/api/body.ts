import { z } from "zod";
import { isRecord, NOT_JSON, parseJson } from "../../libs/events/json.ts";
import { parseTime } from "../../libs/events/time.ts";

export const envelope = z.object({
  sentAt: z.union([z.string(), z.number()]).optional().catch(undefined),
  events: z.array(z.unknown()),
});

export interface Body {
  items: { value: unknown; text?: string }[];
  /** NaN when the sender did not say. */
  sentAtMs: number;
}

/** One event, an array, `{sentAt, events}` or JSON Lines. Stops at `maxItems`, so a flood of tiny ones costs little. */
export function parseBody(bytes: Buffer, maxItems: number): Body {
  // Trimming also takes a byte-order mark.
  const text = bytes.toString().trim();
  const value = parseJson(text);
  if (value === NOT_JSON) {
    const lines = text.split(/[\r\n]\s*/, maxItems);
    return { items: lines.map((line) => ({ value: parseJson(line), text: line })), sentAtMs: NaN };
  }
  const batch = isRecord(value) && "events" in value ? envelope.safeParse(value).data : undefined;
  const values: unknown[] | undefined = batch?.events ?? (Array.isArray(value) ? value : undefined);
  return {
    items: values ? values.slice(0, maxItems).map((item) => ({ value: item })) : [{ value, text }],
    sentAtMs: batch?.sentAt === undefined ? NaN : parseTime(batch.sentAt),
  };
}
