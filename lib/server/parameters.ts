import { inputError } from "../error.ts";
import { type ConformOptions, conform } from "../value/conform.ts";
import { asList, isRecord } from "../value/shapes.ts";
import { withoutPointers } from "../value/types.ts";
import type { Arity } from "./arity.ts";
import type { CallDetails } from "./call-context.ts";
import type { Context } from "./context.ts";
import type { Entry } from "./registry.ts";

/** As in Go, a field that the handler's type lacks is no error: a newer client must reach an older server. */
const FOR_HANDLER: ConformOptions = { fill: true, untagged: true, onUnknownField() {} };
const LIST_KINDS = ["slice", "array", "interface", "bytes"];

function checkCount({ name }: Entry, { min, max }: Omit<Arity, "context">, given: number): void {
  if (given >= min && given <= max) return;
  const expected = min === max ? min : given < min ? `at least ${min}` : `at most ${max}`;
  throw inputError(`too ${given < min ? "few" : "many"} arguments: ${name} takes ${expected}, got ${given}`);
}

/** Whether the call's argument is a list to spread over the handler's parameters. */
function spreads({ params, arity, positional, raw }: Entry, call: CallDetails): boolean {
  if (params || positional) return true;
  if (!call.positional || !arity || raw || !Array.isArray(call.args)) return false;
  return call.positional === "always" ? arity.max > 0 : arity.max > 1;
}

function listOf(args: unknown, takesOne: boolean): unknown[] {
  const isEmptyStruct = !takesOne && isRecord(args) && Object.keys(args).length === 0;
  return args === null || args === undefined || isEmptyStruct ? [] : (asList(args) ?? [args]);
}

/** The handler's one argument, or the list of its parameters. Fails with an input error. */
export function argumentFor(entry: Entry, call: CallDetails): unknown {
  const options = call.dialect ? { ...FOR_HANDLER, from: call.dialect } : FOR_HANDLER;
  const { params, arity } = entry;
  let { args } = call;
  if (spreads(entry, call)) {
    const range = params ? { min: params.length, max: params.length } : (arity as Arity);
    const list = listOf(args, range.min === 1);
    checkCount(entry, { ...range, max: range.max + Number(arity?.context === "maybe") }, list.length);
    return list.map((item, index) => {
      try {
        return params ? conform(item, params[index], options) : item;
      } catch (error) {
        throw inputError(`argument ${index + 1}: ${(error as Error).message}`);
      }
    });
  }
  if (call.positional && Array.isArray(args) && !entry.raw) {
    const takesNoList = entry.args && !LIST_KINDS.includes(withoutPointers(entry.args).kind);
    if (call.positional === "always" || takesNoList) {
      checkCount(entry, { min: 0, max: 1 }, args.length);
      args = args[0];
    }
  }
  return entry.args ? conform(args, entry.args, options) : args;
}

/** Runs the handler with what `argumentFor` gave, or a plugin put in its place. */
export function invoke(entry: Entry, call: CallDetails, args: unknown, context: Context): unknown {
  const handler = entry.handler as (...params: unknown[]) => unknown;
  entry.calls++;
  if (!spreads(entry, call)) return handler.call(entry.self, args, context);
  const list = [...(args as unknown[])];
  const position =
    entry.params?.length ?? (entry.arity?.context === "no" ? -1 : (entry.arity?.max as number));
  if (position >= list.length) list[position] = context;
  return handler.apply(entry.self, list);
}
