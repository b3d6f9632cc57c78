import { DEFAULT_MAX_DEPTH, HIGHEST_MAX_DEPTH, tooDeep } from "../../base/limits.ts";
import { toBase64 } from "../data/bytes.ts";
import { ifStackEnded, MAX_JSON_LEVELS } from "../data/depth.ts";
import { describeValue } from "../data/describe-value.ts";
import { located, Mismatch, under } from "../data/path.ts";
import { asList, type Fields, isRecord } from "../data/shapes.ts";
import { Time, toTime } from "../data/time.ts";
import { Decimal, Wrapper } from "../data/wrappers.ts";

/**
 * Writes a value as JSON with every digit. Bytes become base64, and NaN and the infinities become strings.
 * Fails with an input error on what JSON cannot hold, such as a function or a cycle.
 *
 * @example stringifyJson({ ID: 2n ** 63n }) // {"ID":9223372036854775808}
 */
export function stringifyJson(value: unknown, indent = 0): string {
  if (isOrdinary(value, 0)) return JSON.stringify(value, null, indent);
  try {
    return write(value, " ".repeat(indent), indent ? "\n" : "", 0);
  } catch (error) {
    throw located(ifStackEnded(error));
  }
}

/** Whether the runtime's own, much faster, writer gets this value right. */
function isOrdinary(value: unknown, depth: number): boolean {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return true;
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== "object" || depth > DEFAULT_MAX_DEPTH) return false;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) if (!isOrdinary(value[i], depth + 1)) return false;
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return value instanceof Time;
  for (const key in value) if (!isOrdinary((value as Fields)[key], depth + 1)) return false;
  return true;
}

function writeScalar(value: unknown): string | undefined {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "number") {
    if (!Number.isFinite(value)) return `"${value}"`;
    return Object.is(value, -0) ? "-0" : `${value}`;
  }
  if (typeof value === "boolean" || typeof value === "bigint" || value instanceof Decimal) return `${value}`;
  if (value === null || value === undefined) return "null";
  if (value instanceof Uint8Array) return `"${toBase64(value)}"`;
  return value instanceof Date && toTime(value) ? `"${toTime(value)}"` : undefined;
}

function write(value: unknown, indent: string, margin: string, depth: number): string {
  const scalar = writeScalar(value);
  if (scalar !== undefined) return scalar;
  if (depth > MAX_JSON_LEVELS) throw tooDeep("input", HIGHEST_MAX_DEPTH);
  if (value instanceof Wrapper) return write(value.toJSON(), indent, margin, depth);
  // A peer's function pointer.
  if (typeof value === "function" && "$fnptr" in value)
    return write({ $fnptr: value.$fnptr }, indent, margin, depth);
  const isMap = value instanceof Map;
  const list = isMap && [...value.keys()].some((key) => typeof key === "object") ? [...value] : asList(value);
  if (!list && !isMap && !isRecord(value)) throw new Mismatch(`JSON cannot hold ${describeValue(value)}`);
  const inner = margin + indent;
  const parts: string[] = [];
  let step: string | number = 0;
  try {
    if (list)
      for (step = 0; step < list.length; step++) parts.push(write(list[step], indent, inner, depth + 1));
    else {
      for (const [key, item] of isMap ? value : Object.entries(value as Fields)) {
        if (item === undefined) continue;
        step = String(key);
        parts.push(`${JSON.stringify(step)}:${indent && " "}${write(item, indent, inner, depth + 1)}`);
      }
    }
  } catch (error) {
    throw under(error, step);
  }
  const body = parts.length === 0 ? "" : inner + parts.join(`,${inner}`) + margin;
  return list ? `[${body}]` : `{${body}}`;
}
