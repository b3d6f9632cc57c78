import { BAD_UINT } from "../codec/gob/reader.ts";

/** What a Go server's refusal of a probe says. */
export type Answer =
  /** The types were accepted, and decoding got as far as the spoilt byte. */
  | { kind: "accepted" }
  /** The probe's type does not fit this Go type. */
  | { kind: "type"; text: string; isStruct: boolean }
  | { kind: "absent" }
  | { kind: "out of range" }
  | { kind: "not assignable" }
  | { kind: "no method"; text: string }
  | { kind: "unreadable"; text: string };

/** The name of every struct in a probe, which some refusals quote. */
export const PROBE_STRUCT = "Probe";

const TYPE_TEXTS = [
  new RegExp(`wrong type \\((.+)\\) for received field ${PROBE_STRUCT}\\.`, "s"),
  /decoding into local type (.+?), received remote type/s,
  /local interface type (.+?) can only be decoded/s,
];

/** Texts are matched anywhere, since some servers wrap them. */
export function readAnswer(text: string): Answer {
  if (text.includes(BAD_UINT.replace("gob: ", ""))) return { kind: "accepted" };
  if (/can't find (service|method)|request ill-formed/.test(text)) return { kind: "no method", text };
  if (/no fields matched|name not registered for interface/.test(text)) return { kind: "absent" };
  if (text.includes("is not assignable to type")) return { kind: "not assignable" };
  const struct = /want struct type (.+); got non-struct/s.exec(text);
  const type = struct ?? TYPE_TEXTS.map((pattern) => pattern.exec(text)).find(Boolean);
  if (type) return { kind: "type", text: type[1], isStruct: struct !== null };
  return /value for ".*" out of range/s.test(text) ? { kind: "out of range" } : { kind: "unreadable", text };
}
