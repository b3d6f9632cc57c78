const GO_ESCAPES: Record<string, string> = {
  "\x07": "\\a",
  "\b": "\\b",
  "\f": "\\f",
  "\n": "\\n",
  "\r": "\\r",
  "\t": "\\t",
  "\v": "\\v",
  '"': '\\"',
  "\\": "\\\\",
};
const ESCAPED_BY_GO = /["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu;
const ESCAPED_BY_GO_IN_ASCII = /["\\]|[^ -~]/gu;

function hexOf(char: string, digits: number): string {
  return (char.codePointAt(0) as number).toString(16).padStart(digits, "0");
}

function goEscape(char: string): string {
  if (char in GO_ESCAPES) return GO_ESCAPES[char];
  if (char < "\x80") return `\\x${hexOf(char, 2)}`;
  return char.length === 1 ? `\\u${hexOf(char, 4)}` : `\\U${hexOf(char, 8)}`;
}

/** The ways in which an error may hold `text`: as it is, as Go's `%q` and `%+q` print it, in JSON, and in a URL. */
export function quotationsOf(text: string): string[] {
  const json = JSON.stringify(text).slice(1, -1);
  const inUrl = encodeURIComponent(text.toWellFormed());
  return [
    text,
    text.replace(ESCAPED_BY_GO, goEscape),
    text.replace(ESCAPED_BY_GO_IN_ASCII, goEscape),
    json,
    json.replace(/[<>&\u2028\u2029]/g, (char) => `\\u${hexOf(char, 4)}`),
    inUrl,
    inUrl.replace(/[!'()*]/g, (char) => `%${hexOf(char, 2).toUpperCase()}`).replaceAll("%20", "+"),
  ];
}
