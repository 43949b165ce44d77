import { readFileSync } from "node:fs";
import type { IncomingMessage } from "node:http";
import { isIP } from "node:net";
import proxyAddr from "@fastify/proxy-addr";
import { Reader, type CountryResponse } from "mmdb-lib";
import { messageOf, UsageError } from "../../libs/errors/errors.ts";
import { memoize } from "../../libs/events/memoize.ts";

/** Cloudflare's, CloudFront's and Vercel's. */
const COUNTRY_HEADERS = ["cf-ipcountry", "cloudfront-viewer-country", "x-vercel-ip-country"];
/** Cloudflare says XX for unknown and T1 for Tor. */
const COUNTRY = /^(?!XX)[A-Z]{2}$/;

export interface WhereaboutsSettings {
  trustProxy?: string[];
  countryHeader?: string;
  geoip?: string;
}

/** Where a request comes from. Headers count only when the peer is a trusted proxy. */
export class Whereabouts {
  readonly #isTrusted: (address: string) => boolean;
  readonly #headers: string[];
  readonly #lookUp: ((address: string) => string | null) | undefined;

  constructor({ trustProxy = [], countryHeader, geoip }: WhereaboutsSettings) {
    const trusts = proxyAddr.compile(trustProxy);
    this.#isTrusted = memoize((address) => trusts(address, 0));
    this.#headers = countryHeader ? [countryHeader.toLowerCase()] : COUNTRY_HEADERS;
    this.#lookUp = geoip === undefined ? undefined : memoize(openGeoip(geoip));
  }

  isFromTrustedProxy({ socket }: IncomingMessage): boolean {
    return this.#isTrusted(socket.remoteAddress ?? "");
  }

  countryOf(request: IncomingMessage, address: string): string | undefined {
    for (const name of this.isFromTrustedProxy(request) ? this.#headers : []) {
      const country = String(request.headers[name]).toUpperCase();
      if (COUNTRY.test(country)) return country;
    }
    return this.#lookUp?.(address) ?? undefined;
  }
}

function openGeoip(path: string): (address: string) => string | null {
  let reader: Reader<CountryResponse>;
  try {
    reader = new Reader(readFileSync(path));
  } catch (error) {
    throw new UsageError(
      `--geoip must be a database in MaxMind's format, and ${path} is not (${messageOf(error)}).`,
    );
  }
  return (forwarded) => {
    const address = forwarded.replace(/^::ffff:(?=\d+\.)/i, "");
    const version = isIP(address);
    if (version === 0 || version > reader.metadata.ipVersion) return null;
    return reader.get(address)?.country?.iso_code ?? null;
  };
}
