import { inputError } from "../base/error.ts";
import { withOmittedFieldsIfFew } from "../codec/gob/sparse-values.ts";
import { JSONRPC_OUTLINE } from "../protocol/netrpc/outlines.ts";
import { comparable, withSortedMaps } from "../value/match/comparable.ts";
import { differencesBetween } from "../value/match/compile.ts";
import type { Part } from "../value/path/part.ts";
import type { PathSet } from "../value/path/path-set.ts";
import { hiddenParts } from "./marks.ts";
import type { RecordedCall } from "./reader.ts";

/** Why a call is passed over: it has nothing to send, or nothing to check. */
export function whySkipped(call: RecordedCall): string | undefined {
  if (call.from === "server") return "the server made the call";
  if (call.argsUnreadable !== undefined) return "its argument could not be decoded";
  if (call.unanswered) return "it was never answered";
  if (call.resultUnreadable !== undefined) return "its reply could not be decoded";
  return call.continues ? "it opened a stream" : undefined;
}

/** A call that would not be the recorded one fails its line, so that a run cannot pass without it. */
export function refusalOf(call: RecordedCall): Error | undefined {
  if (call.isRedacted && hiddenParts([call.args, call.metadata]).length > 0)
    return inputError(
      "part of the call was redacted",
      'put a value in place of {"$redacted":true} in the file',
    );
  return undefined;
}

/** The argument and the option `raw` with which a call goes on the wire as it was recorded. */
export function sendingOf(call: RecordedCall, protocol: string): { args: unknown; raw: boolean } {
  if (protocol !== JSONRPC_OUTLINE.name) return { args: call.encodedArgs ?? call.args, raw: true };
  // There a sole parameter is recorded without its list, and a call that had none without an argument.
  if (call.args === undefined) return { args: [], raw: true };
  return { args: call.args, raw: call.severalArgs === true };
}

/** A reply to a recorded call, with the fields that gob left out. */
export function readableReply({ resultType }: RecordedCall, reply: unknown): unknown {
  return resultType ? withOmittedFieldsIfFew(reply, resultType.type) : reply;
}

export function differencesFromRecorded(call: RecordedCall, { value: reply, type }: Part, ignored: PathSet) {
  const prepare = (value: unknown) =>
    ignored.hide({ value: withSortedMaps(comparable(value)), type }, "result");
  const sent = [call.result, reply];
  const filled = sent.map((each) => readableReply(call, each));
  // Both are compared in one form, and one that is too sparse stays as it was sent.
  const [recorded, value] = (filled.some((each, at) => each === sent[at]) ? sent : filled).map(prepare);
  return differencesBetween(recorded, { value, type });
}
