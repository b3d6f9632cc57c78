import { type Client, declareTypes, Tagged } from "../../../lib/mod.ts";
import { fromAnyBase64 } from "../../../lib/value/data/bytes.ts";
import { isPlainObject } from "../../../lib/value/data/shapes.ts";
import { formatPath, type Step } from "../../../lib/value/path/syntax.ts";
import { toHex } from "../../input/bytes.ts";

type DryRunResult = Awaited<ReturnType<Client["dryRun"]>>;

function oneLine(declaration: string): string {
  return declaration
    .replace(/\s*\/\/.*\n?/g, "\n")
    .trim()
    .replace(/\s*\n\s*/g, "; ")
    .replace(/\{; ?/, "{")
    .replace(/; \}$/, "}")
    .replace(/ +/g, " ");
}

function withoutFunctions(value: unknown): unknown {
  if (typeof value === "function") return "@callback";
  if (Array.isArray(value)) return value.map(withoutFunctions);
  return isPlainObject(value)
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutFunctions(item)]))
    : (value ?? null);
}

function asBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  const isTagged =
    isPlainObject(value) && typeof value.$bytes === "string" && Object.keys(value).length === 1;
  return isTagged ? fromAnyBase64(value.$bytes as string) : undefined;
}

function stepsInto(value: unknown): [Step, unknown][] {
  if (Array.isArray(value)) return [...value.entries()];
  if (value instanceof Map) return [...value].map(([key, item]) => [String(key), item]);
  if (value instanceof Tagged) return [["$value", value.$value]];
  return isPlainObject(value) ? Object.entries(value) : [];
}

/** JSON shows bytes as base64, in which a word that was taken for base64 looks just as it was typed. */
function listBytes(value: unknown, path: Step[] = []): { path: string; hex: string }[] {
  const bytes = asBytes(value);
  if (bytes) return bytes.length === 0 ? [] : [{ path: formatPath(path) || ".", hex: toHex(bytes) }];
  return stepsInto(value).flatMap(([step, item]) => listBytes(item, [...path, step]));
}

/** What `--dry-run` prints. */
export function dryRunFields(method: string, { type, value }: DryRunResult): Record<string, unknown> {
  const { declarations, references } = declareTypes(type ? [type] : []);
  const bytes = listBytes(value);
  return {
    method,
    type: references[0],
    declarations: declarations.length > 0 ? declarations.map(oneLine) : undefined,
    value: withoutFunctions(value),
    bytes: bytes.length > 0 ? bytes : undefined,
  };
}
