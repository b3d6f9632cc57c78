import { type Content, toLatin1, trimmed } from "./form.ts";

/** The strings in a JSON document, as `sqlite3 -json` and `etcdctl -w json` print one, gathered by their keys. */
export function jsonFields(bytes: Buffer): Content[] {
  if (!/^[[{]/.test(trimmed(toLatin1(bytes.subarray(0, 64))))) return [];
  const byKey = new Map<string, Buffer[]>();
  try {
    JSON.parse(bytes.toString(), function (this: unknown, key, value) {
      if (typeof value !== "string" || value === "") return value;
      const name = Array.isArray(this) ? "a JSON list" : `the JSON field ${JSON.stringify(key.slice(0, 64))}`;
      const pieces = byKey.get(name) ?? [];
      byKey.set(name, pieces);
      pieces.push(Buffer.from(value));
      return value;
    });
  } catch {
    return [];
  }
  return [...byKey].map(([name, pieces]) => ({ name, pieces }));
}
