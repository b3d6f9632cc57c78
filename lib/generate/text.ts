// Whatever comes from Go or from a server goes through one of these on its way into the module, and so stays text.

/** What would end a line or reorder it in an editor. */
const INVISIBLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escapeUnit = (char: string) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** JSON as a JavaScript literal. Its own line breaks stay. */
export function asLiteral(json: string): string {
  return json.replace(INVISIBLE, (char) => (char === "\n" ? char : escapeUnit(char)));
}

export function quote(text: string): string {
  return asLiteral(JSON.stringify(text));
}

export function isIdentifier(name: string): boolean {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name) && !/\p{Cf}/u.test(name);
}

export function propertyKey(name: string): string {
  return isIdentifier(name) ? name : quote(name);
}

function commentLine(line: string): string {
  return (
    line
      .replace(INVISIBLE, (char) => (char === "\t" ? "  " : escapeUnit(char)))
      .replaceAll("*/", "*\\/")
      // The compiler obeys some tags, and would take others for documentation of its own.
      .replace(/(?<![\p{L}\d])@/gu, "\\@")
      .trimEnd()
  );
}

/** The lines of a doc comment with these paragraphs; none if there are none. */
export function docComment(...paragraphs: (string | undefined | false)[]): string[] {
  const text = paragraphs.filter(Boolean).join("\n\n").trim();
  if (text === "") return [];
  const lines = text.split(/\r?\n/).map(commentLine);
  if (lines.some((line) => line.startsWith("Deprecated:"))) lines.push("@deprecated");
  if (lines.length === 1) return [`/** ${lines[0]} */`];
  return ["/**", ...lines.map((line) => ` * ${line}`.trimEnd()), " */"];
}

export function indented(lines: string[]): string[] {
  return lines.map((line) => `  ${line}`);
}
