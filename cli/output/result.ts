import { RawString, Time } from "../../lib/internal.ts";
import type { CommandLine } from "../command-line.ts";
import { formatJson } from "./json.ts";
import { isTerminal } from "./streams.ts";
import { defuse, paintFor } from "./style.ts";

export interface OutputFlags {
  output?: "json" | "pretty" | "table";
  raw?: boolean;
}

export function defineOutputFlags(command: CommandLine): void {
  const format = "one line, indented, or a table (default: pretty on a terminal, else json)";
  command
    .flag("-o, --output <format>", format, { choices: ["json", "pretty", "table"] })
    .flag("-r, --raw", "print a string without quotes, and bytes as bytes");
}

function rawForm(value: unknown): string | Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  if (value instanceof RawString) return Buffer.concat([value.bytes, Buffer.from("\n")]);
  const tagged = (value as { $bytes?: unknown } | null)?.$bytes;
  if (typeof tagged === "string" && Object.keys(value as object).length === 1)
    return Buffer.from(tagged, "base64");
  return typeof value === "string" || value instanceof Time ? `${value}\n` : undefined;
}

/** A result as it goes to stdout. */
export async function formatResult(value: unknown, flags: OutputFlags): Promise<string | Uint8Array> {
  const onTerminal = isTerminal("stdout");
  const raw = flags.raw ? rawForm(value) : undefined;
  if (raw !== undefined) return onTerminal ? defuse(Buffer.from(raw).toString()) : raw;
  const format = flags.output ?? (onTerminal ? "pretty" : "json");
  if (format !== "table") return `${formatJson(value, format === "pretty" ? 2 : 0, paintFor("stdout"))}\n`;
  const { formatTable } = await import("./table.ts");
  return `${formatTable(value, paintFor("stdout"))}\n`;
}
