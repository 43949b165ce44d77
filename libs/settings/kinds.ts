// The kinds of value that settings take.
import ipaddr from "ipaddr.js";
import { z } from "zod";
import { formatDuration, parseDuration } from "../events/duration.ts";
import { parseSites } from "../events/sites.ts";
import { parseSize } from "./size.ts";

export const text = z.string().min(1, "must not be empty");

export function duration(minMs: number, maxMs: number) {
  const range = `must be from ${minMs === 0 ? "0s" : formatDuration(minMs)} to ${formatDuration(maxMs)}`;
  const amount = z
    .number("must be a duration such as 500ms, 10s, 5m, 2h or 90d")
    .min(minMs, range)
    .max(maxMs, range);
  return z.string().transform(parseDuration).pipe(amount);
}

export function integer(min: number, max: number) {
  const range = `must be a whole number from ${min} to ${max}`;
  return z.string().regex(/^\d+$/, range).transform(Number).pipe(z.number().min(min, range).max(max, range));
}

export const proxies = z
  .string()
  .transform((list) => list.split(",").map((proxy) => proxy.trim()))
  .refine(
    (list) =>
      list.every((proxy) => /^(loopback|linklocal|uniquelocal)$/.test(proxy) || isAddressOrRange(proxy)),
    "must be addresses or ranges such as 10.0.0.0/8, or loopback, linklocal or uniquelocal, joined by commas",
  );

function isAddressOrRange(value: string): boolean {
  return (
    /[.:]/.test(value) && (ipaddr.isValid(value) || (ipaddr.isValidCIDR(value) && !value.endsWith("/0")))
  );
}

/** Anything with a scheme is meant as an address, so a mistyped one never becomes a folder. */
export function folderOr(parse: (address: string) => object | undefined, form: string) {
  const isAddress = (value: string) => /^([a-z][a-z\d+.-]*:\/\/|gs:|bigquery:)/i.test(value);
  return text.refine((value) => !isAddress(value) || parse(value), `must be a folder or ${form}`);
}

export const endpoint = z
  .url({ protocol: /^https?$/, error: "must be a URL such as http://127.0.0.1:9050" })
  .transform((url) => url.replace(/\/+$/, ""));

export function size(min: string, max: string) {
  const range = `must be a size from ${min} to ${max}, such as 500MB, 100GB or 2TB`;
  return z
    .string()
    .transform(parseSize)
    .pipe(z.number(range).min(parseSize(min), range).max(parseSize(max), range));
}

export const names = z
  .string()
  .transform((list) => list.split(",").map((name) => name.trim()))
  .refine((list) => !list.includes(""), "must be names joined by commas");

export const siteList = z.string().transform((list, context) => {
  const sites = parseSites(list);
  if (!sites)
    context.addIssue(
      "must be sites or site=origin pairs joined by commas, such as shop=https://shop.example,blog",
    );
  return sites ?? z.NEVER;
});

export const brokers = z
  .string()
  .regex(/^([\w.-]+:\d{1,5})(,[\w.-]+:\d{1,5})*$/, "must be host:port, or several joined by commas")
  .transform((list) => list.split(","));
