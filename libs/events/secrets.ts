// Every pattern here meets text from the public, and so must take time in proportion to its length.
import { decodeLeniently } from "./text.ts";

const SECRET_NAME =
  /token|secret|passw|apikey|credential|signature|authorization|sessid|session_?id|e_?mail_?$/i;
const SECRET_WORD =
  /(^|_)(pass|pwd?|auth|otp|jwt|sig)(_|$)|^(key|code|sid|session)$|(api|access|private|reset|login|activation|confirmation|verification|verify)_(key|code)/i;
const EMAIL = /[^\s@/]@[\p{L}\p{N}-]{1,63}(\.[\p{L}\p{N}-]{1,63}){0,8}\.\p{L}{2}/u;
/** A piece of a query or fragment; in running text, up to the next space or quote. */
const QUERY_PIECE = /([?&#])([^&#]*)/g;
const PIECE_IN_TEXT = /([?&#;])([^&#\s"]*)/g;
const PATH_PARAMETER = /;([^;/=]*)=([^;/]*)/g;
/** To the last `@`, as a browser reads it: a password may hold one too. */
const CREDENTIALS = /\/\/[^/?#]+@/g;
const CREDENTIALS_IN_TEXT = /\/\/[^/?#\s"]+@/g;
/** How Go and PHP write the punctuation of a URL in JSON. */
const JSON_ESCAPE = /\\\\|\\\/|\\u00(?:26|2f|3d|3f|40)/gi;

// "Chrome/120.0.0.0" is a version.
const IPV4 = /(?<![A-Z][A-Za-z]{0,20}\/|[\d.])(?:\d{1,3}\.){3}\d{1,3}(?!\d)/g;
const [GROUP, COLON] = ["[0-9a-f]{1,4}", "(?::|%3a)"];
const IPV6 = new RegExp(
  `(?<![0-9a-f])(?:(?:${GROUP}${COLON}){7}${GROUP}|(?:(?:${GROUP}${COLON}){1,7}|${COLON}(?=${COLON}ffff))(?:${COLON}${GROUP}){1,6}|(?:${GROUP}${COLON}){2,7}${COLON})`,
  "gi",
);

function isSecretName(name: string): boolean {
  const words = decodeLeniently(name, decodeURIComponent).replace(/[^a-z\d]+/gi, "_");
  return SECRET_NAME.test(words) || SECRET_WORD.test(words);
}

function isSecretValue(value: string): boolean {
  const decoded = decodeLeniently(value, decodeURIComponent);
  const isJwt = decoded.includes(".eyJ");
  // A redirect target carries a query of its own.
  const holdsSecret = () =>
    decoded.split(/[?&;]/).some((piece) => piece.includes("=") && isSecretName(nameOf(piece)));
  return isJwt || (decoded.includes("@") && EMAIL.test(decoded)) || (decoded.includes("=") && holdsSecret());
}

function nameOf(piece: string): string {
  return piece.slice(0, Math.max(0, piece.indexOf("=")));
}

function withoutSecret(whole: string, separator: string, piece: string): string {
  const name = nameOf(piece);
  const valueAt = piece.indexOf("=") + 1;
  // In `#/reset?token=…` the name is what follows the route.
  const isSecret = isSecretName(name.slice(name.lastIndexOf("?") + 1)) || isSecretValue(piece.slice(valueAt));
  return isSecret ? separator + piece.slice(0, valueAt) : whole;
}

/** Empties the query values that look like secrets or e-mail addresses, and drops `user:password@` and `;jsessionid=…`. */
export function removeSecrets(url: string): string {
  if (!/[@=?#]/.test(url)) return url;
  const queryAt = url.search(/[?#]|$/);
  const path = url
    .slice(0, queryAt)
    .replace(CREDENTIALS, "//")
    .replace(PATH_PARAMETER, (whole, name: string) => (isSecretName(name) ? "" : whole));
  return path + url.slice(queryAt).replace(QUERY_PIECE, withoutSecret);
}

/** For input that could not be understood, where an address or a URL may stand anywhere. */
export function scrub(text: string): string {
  return text
    .replace(JSON_ESCAPE, (escape) =>
      escape === "\\\\" ? escape : String(JSON.parse(`"${escape.toLowerCase()}"`)),
    )
    .replace(IPV4, "[address]")
    .replace(IPV6, "[address]")
    .replace(CREDENTIALS_IN_TEXT, "//")
    .replace(PIECE_IN_TEXT, withoutSecret);
}
