// Events were validated before they were written, so this checks only types: a wrong one would stop a worker for ever.
import type { Event } from "../events/event.ts";
import { isRecord } from "../events/json.ts";

type Check = (value: unknown) => boolean;

const isText: Check = (value) => typeof value === "string";
const isFlag: Check = (value) => typeof value === "boolean";
const { isFinite: isNumber, isSafeInteger: isWhole } = Number;
const listOf = (isItem: Check) => (value: unknown) => Array.isArray(value) && value.every(isItem);
const areTexts = listOf(isText);
const areEvents = listOf(isEvent);
const areRejects = listOf(isReject);
const areItems = listOf(isItem);
const areSettled = listOf((pair) => Array.isArray(pair) && isText(pair[0]) && isText(pair[1]));

type NotText = {
  [Field in keyof Event]-?: Event[Field] extends string | undefined ? never : Field;
}[keyof Event];

const CHECK_OF_FIELD = new Map<string, Check>(
  Object.entries({
    ...{ timeMs: isWhole, receivedAtMs: isWhole, engagedMs: isWhole, amount: isNumber, landing: isFlag },
    ...{ clicks: isWhole, rank: isWhole, results: isWhole, productIds: areTexts },
  } satisfies Record<NotText, Check>),
);

export function isWellFormed(record: Record<string, unknown>): boolean {
  if ("erasure" in record) return isErasure(record.erasure);
  if ("flush" in record) return true;
  if ("items" in record) {
    const { checkpoint, settled = [], tick, items } = record;
    return isWhole(checkpoint) && areSettled(settled) && isTick(tick) && areItems(items);
  }
  if ("tick" in record) return isTick(record.tick);
  return isNumber(record.clockMs) && areEvents(record.events) && areRejects(record.rejects);
}

function isErasure(erasure: unknown): boolean {
  return isRecord(erasure) && areTexts(erasure.visitors) && areTexts(erasure.accounts);
}

function isTick(tick: unknown): boolean {
  return isRecord(tick) && [tick.clockMs, tick.latenessMs, tick.gapMs].every(isNumber);
}

function isItem(item: unknown): boolean {
  if (!Array.isArray(item)) return false;
  const [lane, position, clockMs, value] = item as unknown[];
  if (!isText(lane) || !isText(position) || !isNumber(clockMs) || !isRecord(value)) return false;
  return "type" in value ? isEvent(value) : isReject(value);
}

function isEvent(event: unknown): boolean {
  if (!isRecord(event)) return false;
  for (const field in event) if (!(CHECK_OF_FIELD.get(field) ?? isText)(event[field])) return false;
  return "id" in event && "type" in event && "site" in event && "timeMs" in event && "receivedAtMs" in event;
}

function isReject(reject: unknown): boolean {
  if (!isRecord(reject)) return false;
  return areTexts([reject.id, reject.site, reject.reason, reject.payload]) && isWhole(reject.receivedAtMs);
}
