import { inputError } from "../base/error.ts";
import type { Protocol } from "../protocol/protocol.ts";
import { type ConformOptions, conform } from "../value/conform/conform.ts";
import { asList, type Fields, isRecord } from "../value/data/shapes.ts";
import { type GoType, withoutPointers } from "../value/type/types.ts";
import type { CallDetails } from "./call-context.ts";
import type { Context } from "./context.ts";
import { holdsParameters } from "./guessed-params.ts";
import type { MethodEntry } from "./method-table.ts";

/** As in Go, a field that the handler's type lacks is no error: a newer client must reach an older server. */
const FOR_HANDLER: ConformOptions = { fill: true, untagged: true, onUnknownField() {} };
const LIST_KINDS = ["slice", "array", "interface", "bytes"];

/** Checks a value against its type, and gives it the form that the handler expects. */
type Fit = (value: unknown, type: GoType) => unknown;

interface Range {
  min: number;
  max: number;
}

function checkCount({ name }: MethodEntry, { min, max }: Range, given: number): void {
  if (given >= min && given <= max) return;
  const expected = min === max ? min : given < min ? `at least ${min}` : `at most ${max}`;
  throw inputError(`too ${given < min ? "few" : "many"} arguments: ${name} takes ${expected}, got ${given}`);
}

function rangeOf({ params, arity }: MethodEntry): Range {
  if (params) return { min: params.length, max: params.length };
  return { min: arity?.min ?? 0, max: (arity?.max ?? 0) + Number(arity?.context === "maybe") };
}

/** Why `fields` are not the handler's parameters by name; undefined if they are. */
function misnamed(entry: MethodEntry, fields: Fields): string | undefined {
  const { names } = entry;
  const unknown = Object.keys(fields).find((key) => !names.includes(key));
  if (unknown !== undefined) return `has no parameter ${JSON.stringify(unknown)}`;
  const { min } = rangeOf(entry);
  const missing = names.slice(0, min).findIndex((name) => name === undefined || !Object.hasOwn(fields, name));
  return missing < 0 ? undefined : `lacks its parameter ${names[missing] ?? missing + 1}`;
}

function namesParameters(entry: MethodEntry, args: unknown): args is Fields {
  return isRecord(args) && Object.keys(args).length > 0 && misnamed(entry, args) === undefined;
}

function byName(entry: MethodEntry, fields: Fields): unknown[] {
  const problem = misnamed(entry, fields);
  if (problem) throw inputError(`${entry.name}(${entry.names.join(", ")}) ${problem}`);
  return entry.names.map((name) => (name && Object.hasOwn(fields, name) ? fields[name] : undefined));
}

/** Whether a guess takes the call's `params` apart. An array is spread over several parameters with no guess. */
export function isGuessed(entry: MethodEntry, { positional, args }: CallDetails): boolean {
  const { arity } = entry;
  if (positional !== "maybe" || !arity?.guess || entry.raw || entry.positional) return false;
  if (arity.max > 1 && Array.isArray(args)) return false;
  return holdsParameters(arity.guess, args, namesParameters(entry, args));
}

/** Names the declaration that would make the guess needless. */
export function adviceOnGuess({ name, names, arity }: MethodEntry): string {
  const types = names.map(() => (arity?.guess?.takes === "list" ? "t.slice(t.any)" : "t.any")).join(", ");
  const declared = `method({ params: [${types}] }, handler)`;
  return `${name} has no declaration, so its parameters were guessed from its source; declare them with ${declared}, or take params as it came with method({}, handler)`;
}

/** Whether the call's argument is spread over the handler's parameters. */
function spreads(entry: MethodEntry, call: CallDetails): boolean {
  const { arity } = entry;
  const { positional, args } = call;
  if (entry.params || entry.positional) return true;
  if (!positional || !arity || entry.raw) return false;
  if (positional === "always") return Array.isArray(args) && arity.max > 0;
  return arity.max > 1 && (Array.isArray(args) || isGuessed(entry, call));
}

/** In `{"user": "ann"}` for one parameter `user` of a struct or a map, the key may be the parameter's own. */
function isKeyOfSoleParameter({ params, names: [name = ""] }: MethodEntry, fields: Fields): boolean {
  const kind = params?.length === 1 && withoutPointers(params[0]).kind;
  return (kind === "struct" || kind === "map") && fields[name] !== null && !isRecord(fields[name]);
}

function listOf(entry: MethodEntry, { positional, args }: CallDetails): unknown[] {
  if (args === null || args === undefined) return [];
  if (!isRecord(args)) return asList(args) ?? [args];
  const { min, max } = rangeOf(entry);
  if (Object.keys(args).length === 0 && min !== 1) return [];
  if (positional !== "maybe") return [args];
  // A function that can do with one parameter may want the object as that one.
  const mayBeOne = (entry.params || entry.positional) && min <= 1 && max >= 1;
  const isOne = mayBeOne && (!namesParameters(entry, args) || isKeyOfSoleParameter(entry, args));
  return isOne ? [args] : byName(entry, args);
}

function parametersFor(entry: MethodEntry, call: CallDetails, fit: Fit): unknown[] {
  const { params } = entry;
  const list = listOf(entry, call);
  checkCount(entry, rangeOf(entry), list.length);
  if (!params) return list;
  return list.map((item, index) => {
    try {
      return fit(item, params[index]);
    } catch (error) {
      throw inputError(`argument ${index + 1}: ${(error as Error).message}`);
    }
  });
}

/** The argument of an undeclared function of one parameter, which `args` holds by position or by name. */
function soleArgument(entry: MethodEntry, args: unknown): unknown {
  if (isRecord(args)) return byName(entry, args)[0];
  const list = Array.isArray(args) ? args : [];
  checkCount(entry, { min: Number(entry.arity?.guess?.isRequired), max: 1 }, list.length);
  return list[0];
}

function fitFor({ adapter }: MethodEntry, { dialect }: CallDetails, protocol: Protocol | undefined): Fit {
  const options = dialect ? { ...FOR_HANDLER, from: dialect } : FOR_HANDLER;
  if (!adapter) return (value, type) => conform(value, type, options);
  // With no protocol the value is as a program wrote it, rather than as a wire gave it.
  return (value, type) =>
    adapter.readArgument(protocol ? value : conform(value, type, options), type, protocol, dialect);
}

/** The handler's one argument, or the list of its parameters. Fails with an input error. */
export function argumentFor(entry: MethodEntry, call: CallDetails, protocol: Protocol | undefined): unknown {
  if (entry.uncheckedArgs) return call.args;
  const fit = fitFor(entry, call, protocol);
  if (spreads(entry, call)) return parametersFor(entry, call, fit);
  let { args } = call;
  if (isGuessed(entry, call)) return soleArgument(entry, args);
  if (call.positional && Array.isArray(args) && !entry.raw) {
    const takesNoList = entry.args && !LIST_KINDS.includes(withoutPointers(entry.args).kind);
    if (call.positional === "always" || takesNoList) {
      checkCount(entry, { min: 0, max: 1 }, args.length);
      args = args[0];
    }
  }
  return entry.args ? fit(args, entry.args) : args;
}

/** Runs the handler with what `argumentFor` gave, or a plugin put in its place. */
export function invoke(entry: MethodEntry, call: CallDetails, args: unknown, context: Context): unknown {
  const handler = entry.handler as (...params: unknown[]) => unknown;
  entry.calls++;
  if (!spreads(entry, call)) return handler.call(entry.self, args, context);
  const list = [...(args as unknown[])];
  const position =
    entry.params?.length ?? (entry.arity?.context === "no" ? -1 : (entry.arity?.max as number));
  if (position >= list.length) list[position] = context;
  return handler.apply(entry.self, list);
}
