import { RawString, Time } from "../../lib/mod.ts";
import { formatJson } from "./json.ts";
import { isTerminal } from "./streams.ts";
import { noPaint, paintFor, sanitize } from "./style.ts";

export interface OutputFlags {
  output?: "json" | "pretty" | "table" | "lines";
  raw?: boolean;
}

function rawBytesOf(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  const tagged = (value as { $bytes?: unknown } | null)?.$bytes;
  const isTagged = typeof tagged === "string" && Object.keys(value as object).length === 1;
  return isTagged ? Buffer.from(tagged, "base64") : undefined;
}

function rawForm(value: unknown): string | Uint8Array | undefined {
  if (value instanceof RawString) return Buffer.concat([value.bytes, Buffer.from("\n")]);
  return typeof value === "string" || value instanceof Time ? `${value}\n` : rawBytesOf(value);
}

const INDENTS: Record<string, number | undefined> = { json: 0, pretty: 2 };

function chosenFormat({ output }: OutputFlags): NonNullable<OutputFlags["output"]> {
  return output ?? (isTerminal("stdout") ? "pretty" : "json");
}

/** The indent of a result that goes to stdout as plain JSON; undefined if it has colour or another form. */
export function plainJsonIndent(flags: OutputFlags): number | undefined {
  return flags.raw || paintFor("stdout") !== noPaint ? undefined : INDENTS[chosenFormat(flags)];
}

/** A result as it goes to stdout. */
export async function formatResult(value: unknown, flags: OutputFlags): Promise<string | Uint8Array> {
  const raw = flags.raw ? rawForm(value) : undefined;
  if (raw !== undefined) return isTerminal("stdout") ? sanitize(Buffer.from(raw).toString()) : raw;
  const format = chosenFormat(flags);
  if (format === "lines" && Array.isArray(value)) return formatLines(value, flags);
  if (format !== "table") return `${formatJson(value, INDENTS[format], paintFor("stdout"))}\n`;
  const { formatTable } = await import("./table.ts");
  return `${formatTable(value, paintFor("stdout"))}\n`;
}

async function formatLines(items: unknown[], { raw }: OutputFlags): Promise<Uint8Array> {
  const lines: Uint8Array[] = [];
  for (const item of items) {
    lines.push(Buffer.from(await formatResult(item, { output: "json", raw })));
    // Alone, raw bytes have nothing after them.
    if (raw && rawBytesOf(item)) lines.push(Buffer.from("\n"));
  }
  return Buffer.concat(lines);
}
