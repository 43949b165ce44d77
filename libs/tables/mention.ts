// Finds an id in input that could not be parsed, however its sender spelled it.

/** No letter or digit may touch the id, or `u1` would mean `u12` too. The end of an escape does not count as one. */
const BEFORE = String.raw`(?:^|[^A-Za-z0-9]|%[0-9A-Fa-f]{2}|\\[bfnrt]|\\u[0-9A-Fa-f]{4})`;
const AFTER = "(?:$|[^A-Za-z0-9])";

/** A regular expression, for JavaScript and RE2 alike, that is found in any text that mentions one of the ids. */
export function mentionPattern(ids: readonly string[]): string {
  const spellings = new Set(ids.flatMap((id) => spellingsOf(id.toWellFormed())));
  const literals = Array.from(spellings, (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return `${BEFORE}(?:${literals.join("|")})${AFTER}`;
}

/** As it is, in CSV, in a URL, in JSON, and in JSON that is itself a JSON string, as an envelope's payload is. */
function spellingsOf(id: string): string[] {
  const inJson = jsonSpellingsOf(id);
  const inUrl = [encodeURI(id), encodeURIComponent(id)];
  return [id, id.replaceAll('"', '""'), ...inUrl, ...inJson, ...inJson.flatMap(jsonSpellingsOf)];
}

/** Python, Java and PHP escape all but ASCII, in either case, and Go escapes what means something in HTML. */
function jsonSpellingsOf(text: string): string[] {
  const plain = JSON.stringify(text).slice(1, -1);
  const hexOf = (character: string) => character.charCodeAt(0).toString(16).padStart(4, "0");
  return [
    plain,
    plain.replace(/[^ -~]/g, (character) => `\\u${hexOf(character)}`),
    plain.replace(/[^ -~]/g, (character) => `\\u${hexOf(character).toUpperCase()}`),
    plain.replace(/[<>]/g, (character) => `\\u${hexOf(character)}`),
  ];
}
