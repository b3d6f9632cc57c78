// In a file, a redacted value is `{"$redacted":true}`. A peer may send that too, and then the line says where.
import { type Fields, isRecord } from "../value/data/shapes.ts";
import { Hidden } from "../value/data/wrappers.ts";
import { stringifyJson } from "../value/json/stringify-json.ts";
import { keysTo, type Part } from "../value/path/part.ts";
import { Places, partsWithin } from "../value/path/places.ts";
import type { CallLine, TypeKeys } from "./format.ts";

const MARK_KEY = "$redacted";

function looksLikeMark(value: unknown): boolean {
  return isRecord(value) && value[MARK_KEY] === true && Object.keys(value).length === 1;
}

function partsThat(holds: (value: unknown) => boolean, value: unknown): Part[] {
  const found: Part[] = [];
  for (const part of partsWithin({ value })) if (holds(part.value)) found.push(part);
  return found;
}

/** The parts of a value that were redacted. */
export function hiddenParts(value: unknown): Part[] {
  return partsThat((part) => part instanceof Hidden, value);
}

export function formatCall(line: CallLine & TypeKeys): string {
  const text = stringifyJson(line);
  if (!text.includes(MARK_KEY)) return text;
  const marked = Places.of(hiddenParts(line)).replace(line, () => new Hidden()) as CallLine;
  const lookalikes = partsThat(looksLikeMark, line).map(keysTo);
  return stringifyJson(lookalikes.length > 0 ? { ...marked, notRedacted: lookalikes } : marked);
}

/** The fields of a call's line, given its text, with a mark in place of what was redacted. */
export function withMarks({ notRedacted, ...fields }: Fields, text: string): Fields {
  if (!text.includes(MARK_KEY)) return fields;
  const asSent = new Set(
    Array.isArray(notRedacted) ? notRedacted.map((keys) => JSON.stringify(keys.map(String))) : [],
  );
  const marks = partsThat(looksLikeMark, fields).filter(
    (part) => !asSent.has(JSON.stringify(keysTo(part).map(String))),
  );
  return {
    ...(Places.of(marks).replace(fields, () => new Hidden()) as Fields),
    isRedacted: marks.length > 0,
  };
}
