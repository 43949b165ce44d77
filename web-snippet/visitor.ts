import { guarded, newId, now, type Store } from "./browser.ts";

const SESSION_IDLE_MS = 30 * 60_000;
const KEY = "v1";

/** The search that a product was last opened from. */
export type Credit = [productId: string, searchId: string, rank: number, isInCart?: boolean];

/** A stored format: the key holds its version. */
export interface Visitor {
  userId?: string;
  sessionId?: string;
  lastMs?: number;
  accountId?: string | number;
  experiments?: Record<string, string>;
  credits?: Credit[];
}

/** Read anew for each use, which is how tabs share a session. */
export function createVisitorRecord(store: Store) {
  /** Changes from before consent, or that the browser would not store. */
  let unsaved: Visitor = {};
  const stored = guarded(() => JSON.parse(store.read(KEY) ?? "") as Visitor | null);
  const read = (): Visitor => ({ ...stored(), ...unsaved });
  const isIdle = (timeMs = now()) => timeMs - (read().lastMs ?? 0) > SESSION_IDLE_MS;

  return {
    read,
    isIdle,

    change(changes: Visitor, mayStore: boolean): void {
      unsaved = { ...unsaved, ...changes };
      if (mayStore && store.write(KEY, JSON.stringify(read()))) unsaved = {};
    },
    /** The ids of an event at that time. None where they cannot be kept, or each page would be a new visitor. */
    idsAt(timeMs: number): Pick<Visitor, "userId" | "sessionId"> {
      const { userId = newId(), sessionId, lastMs = 0 } = read();
      const ids = { userId, sessionId: isIdle(timeMs) ? newId() : sessionId };
      this.change({ ...ids, lastMs: Math.max(lastMs, timeMs) }, true);
      return stored() ? ids : {};
    },
    forget: (): void => {
      unsaved = {};
      store.write(KEY);
    },
  };
}
