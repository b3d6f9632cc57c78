import type { Reason } from "../../base/error.ts";
import { BAD_UINT } from "../../codec/gob/reader.ts";
import { readNetRpcRefusal } from "../../protocol/reason.ts";

/** What a Go server's refusal of a probe says. */
export type Answer =
  /** The types were accepted, and decoding got as far as the spoilt byte. */
  | { kind: "accepted" }
  /** The probe's type does not fit this Go type. */
  | { kind: "type"; text: string; isStruct: boolean }
  | { kind: "absent" }
  | { kind: "out of range" }
  | { kind: "not assignable" }
  | { kind: "no method"; text: string; reason: Reason }
  | { kind: "unreadable"; text: string };

/** The name of every struct in a probe, which some refusals quote. */
export const PROBE_STRUCT = "Probe";

/** The words that stand before and after a Go type in a refusal. */
const AROUND_STRUCT = ["want struct type ", "; got non-struct"];
const AROUND_TYPE = [
  AROUND_STRUCT,
  ["wrong type (", `) for received field ${PROBE_STRUCT}.`],
  ["decoding into local type ", ", received remote type"],
  ["local interface type ", " can only be decoded"],
];

function between(text: string, before: string, after: string): string | undefined {
  const start = text.indexOf(before) + before.length;
  const end = text.lastIndexOf(after);
  return start >= before.length && end > start ? text.slice(start, end) : undefined;
}

/** The field whose type a refusal complains of. */
export function fieldNamedIn(text: string): string | undefined {
  const [, after = ""] = text.split(`) for received field ${PROBE_STRUCT}.`);
  return /^[\p{L}\p{Nd}_]+/u.exec(after)?.[0];
}

/** Texts are matched anywhere, since some servers wrap them. */
export function readAnswer(text: string): Answer {
  const says = (...phrases: string[]) => phrases.some((phrase) => text.includes(phrase));
  if (says(BAD_UINT.slice("gob: ".length))) return { kind: "accepted" };
  const reason = readNetRpcRefusal(text)?.reason;
  if (reason) return { kind: "no method", text, reason };
  if (says("no fields matched", "name not registered for interface")) return { kind: "absent" };
  if (says("is not assignable to type")) return { kind: "not assignable" };
  for (const words of AROUND_TYPE) {
    const type = between(text, words[0], words[1]);
    if (type) return { kind: "type", text: type, isStruct: words === AROUND_STRUCT };
  }
  return /value for ".*" out of range/s.test(text) ? { kind: "out of range" } : { kind: "unreadable", text };
}
