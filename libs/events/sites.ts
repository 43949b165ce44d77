import { MAX_ID_CHARS } from "./limits.ts";
import { cleanText } from "./text.ts";

/** Each allowed site with the origins that may send for it. With none listed, any origin may. */
export type Sites = Map<string, string[]>;

const ORIGIN = /^https?:\/\/(\*\.)?[^/*\s?#@]+$/i;

export const SITE_NAME_RULE = `must be plain text of 1 to ${MAX_ID_CHARS} characters`;

/** For a name that a user types. An event's own is repaired instead. */
export function isSiteName(name: string): boolean {
  return name.trim() !== "" && name === cleanText(name, MAX_ID_CHARS);
}

/** From `shop=https://shop.example,shop=https://*.shop.example,blog`. Undefined when that is not its form. */
export function parseSites(list: string): Sites | undefined {
  const sites: Sites = new Map();
  for (const entry of list.split(",")) {
    const [site = "", given, ...rest] = entry.split("=").map((part) => part.trim());
    const origin = given?.replace(/\/$/, "");
    if (site === "" || site.includes("://") || rest.length > 0) return undefined;
    if (origin !== undefined && !(ORIGIN.test(origin) && URL.canParse(origin))) return undefined;
    // As a browser spells it: lower case, punycode and no default port.
    sites.set(site, [...(sites.get(site) ?? []), ...(origin === undefined ? [] : [new URL(origin).origin])]);
  }
  return sites;
}

/** A request with no origin is a server's, which could name any origin it liked. */
export function whyNotAllowed(sites: Sites, site: string, origin: string | undefined): string | undefined {
  const origins = sites.get(site);
  if (!origins) return "the site is not in --sites";
  if (origin === undefined || origins.length === 0) return undefined;
  const matches = (allowed: string) => {
    const [scheme = "", domain] = allowed.split("*");
    return domain === undefined ? origin === allowed : origin.startsWith(scheme) && origin.endsWith(domain);
  };
  return origins.some(matches) ? undefined : "the origin is not allowed for this site by --sites";
}
