import { parseDuration } from "../../lib/mod.ts";
import type { CommandLine } from "../app/command-line.ts";

export function parseMilliseconds(text: string): number {
  const nanoseconds = parseDuration(/^\d*\.?\d+$/.test(text) ? `${text}s` : text);
  if (nanoseconds === undefined || nanoseconds < 0n)
    throw new Error("Write a time such as 500ms, 10s or 2m.");
  return Number(nanoseconds) / 1e6;
}

export function parseCount(least: number): (text: string) => number {
  return (text) => {
    if (!/^\d{1,15}$/.test(text) || Number(text) < least)
      throw new Error(`Write a whole number, ${least} or more.`);
    return Number(text);
  };
}

export function parseSize(text: string): number {
  const [, digits, unit = ""] = /^(\d{1,10}) ?(?:([kmg])i?)?b?$/i.exec(text) ?? [];
  const size = Number(digits) * 1024 ** (unit ? "kmg".indexOf(unit.toLowerCase()) + 1 : 0);
  if (!(size > 0 && size <= 2 ** 30)) throw new Error("Write a size such as 512KiB or 256MiB, up to 1GiB.");
  return size;
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function parseVersions(text: string, earlier: number[] = []): number[] {
  if (!/^\d{1,9}(,\d{1,9})*$/.test(text)) throw new Error("Write a whole number, or several as 1,2.");
  return [...earlier, ...text.split(",").map(Number)];
}

export interface SchemaFlags {
  go?: string[];
  /** Another spelling of `go`. */
  schema?: string[];
}

export function defineSchemaFlags(command: CommandLine, help: string): void {
  command.flag("--go <path>", help, collect).flag("--schema <path>", "the same as --go", collect);
}

/** The paths of `--go` and `--schema` together, or undefined if there are none. */
export function schemaPaths({ go, schema }: SchemaFlags): string[] | undefined {
  return schema ? [...(go ?? []), ...schema] : go;
}

export function pickFlags<Flags, Key extends keyof Flags>(flags: Flags, keys: readonly Key[]) {
  return Object.fromEntries(keys.map((key) => [key, flags[key]])) as Pick<Flags, Key>;
}

export function defineOutputFlags(command: CommandLine, byDefault = "pretty on a terminal, else json"): void {
  const format = `one line, indented, a table, or a line for each item of a list (default: ${byDefault})`;
  command
    .addOption(
      command.createOption("-o, --output <format>", format).choices(["json", "pretty", "table", "lines"]),
    )
    .flag("-r, --raw", "print a string without quotes, and bytes as bytes");
}
