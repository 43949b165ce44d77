import { fingerprint, toHex } from "./fingerprint.ts";

/** Whom an engine is to forget. It travels through the log, so it holds marks and no ids. */
export interface Erasure {
  visitors: string[];
  accounts: string[];
}

/** Stands for an id on a site. A visitor's is also what a sketch and the visitors' history know them by. */
export function markOf(site: string, id: string): string {
  return toHex(fingerprint(site, id));
}

/** Tells whose data an erasure means. */
export class Erased {
  readonly visitors: ReadonlySet<string>;
  readonly #accounts: ReadonlySet<string>;

  constructor({ visitors, accounts }: Erasure) {
    this.visitors = new Set(visitors);
    this.#accounts = new Set(accounts);
  }

  hasVisitor(site: string, userId: string | null | undefined): boolean {
    return typeof userId === "string" && this.visitors.has(markOf(site, userId));
  }

  hasAccount(site: string, accountId: string | null): boolean {
    return accountId !== null && this.#accounts.has(markOf(site, accountId));
  }

  covers(row: { site: string; user_id: string | null; account_id: string | null }): boolean {
    return this.hasVisitor(row.site, row.user_id) || this.hasAccount(row.site, row.account_id);
  }
}
