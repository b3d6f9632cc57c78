import { inputError } from "../error.ts";
import { type ConformOptions, conform } from "../value/conform.ts";
import { describeValue } from "../value/describe-value.ts";
import { asList, isRecord } from "../value/shapes.ts";
import { withoutPointers } from "../value/types.ts";
import type { CallDetails } from "./call-context.ts";
import type { Entry } from "./registry.ts";

/** As in Go, a field that the handler's type lacks is no error: a newer client must reach an older server. */
const FOR_HANDLER: ConformOptions = { fill: true, untagged: true, onUnknownField() {} };
const FOR_HANDLER_FROM_MSGPACK: ConformOptions = { ...FOR_HANDLER, textIsBytes: true };

function wrongCount({ name }: Entry, expected: number, given: number) {
  return inputError(
    `too ${given < expected ? "few" : "many"} arguments: ${name} takes ${expected}, got ${given}`,
  );
}

/** Whether the call's argument is spread over the handler's parameters. */
export function spreads(entry: Entry, call: CallDetails): boolean {
  if (entry.params) return true;
  if (call.positional !== "always" || entry.raw || entry.args || !Array.isArray(call.args)) return false;
  // Two parameters could be an argument and the context, but not when the caller gives exactly two.
  return call.args.length > 1 && call.args.length === entry.handler.length;
}

/** The handler's one argument, or the list of its parameters if it `spreads`. Fails with an input error. */
export function argumentFor(entry: Entry, call: CallDetails): unknown {
  const options = call.textIsBytes ? FOR_HANDLER_FROM_MSGPACK : FOR_HANDLER;
  let { args } = call;
  if (entry.params) {
    const isNothing =
      args === null || args === undefined || (isRecord(args) && Object.keys(args).length === 0);
    const list =
      isNothing && entry.params.length !== 1
        ? []
        : (asList(args) ?? (args === null || args === undefined ? [] : undefined));
    if (!list)
      throw inputError(
        `${entry.name} takes an array of ${entry.params.length} arguments, not ${describeValue(args)}`,
      );
    if (list.length !== entry.params.length) throw wrongCount(entry, entry.params.length, list.length);
    return entry.params.map((type, index) => {
      try {
        return conform(list[index], type, options);
      } catch (error) {
        throw inputError(`argument ${index + 1}: ${(error as Error).message}`);
      }
    });
  }
  if (call.positional && Array.isArray(args) && !entry.raw && !spreads(entry, call)) {
    const kind = entry.args && withoutPointers(entry.args).kind;
    const listIsWrapper =
      call.positional === "always" || (kind && !["slice", "array", "interface", "bytes"].includes(kind));
    if (listIsWrapper && args.length > 1)
      throw wrongCount(entry, entry.args ? 1 : entry.handler.length, args.length);
    if (listIsWrapper) args = args[0];
  }
  return entry.args ? conform(args, entry.args, options) : args;
}
