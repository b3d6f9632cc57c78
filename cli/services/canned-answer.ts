import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../lib/base/error.ts";
import { type GoType, parseType, type RpcError } from "../../lib/mod.ts";
import { TypedReply } from "../../lib/server/method.ts";
import { isPlainObject } from "../../lib/value/data/shapes.ts";
import { brief, holds } from "../../lib/value/match/check.ts";
import { comparable } from "../../lib/value/match/comparable.ts";
import { compile } from "../../lib/value/match/compile.ts";
import type { PartType } from "../../lib/value/path/part.ts";
import { parseMilliseconds } from "../input/flags.ts";
import { noteKeyGuess } from "../input/path.ts";
import { usageError } from "../output/exit-code.ts";

const DIRECTIVES = ["$reply", "$error", "$delay", "$type", "$turns", "$cases"];
const VALUE_TAGS = ["$type", "$value", "$string", "$bytes", "$opaque", "$time", "$map", "$ext", "$tag"];

export type CannedAnswer = (args: unknown, signal: () => AbortSignal) => Promise<TypedReply>;

/** What the answers of one method are checked against. */
export interface Checks {
  /** Fails if the reply does not fit. `stated` is its `$type`; the result is the type to send it with. */
  reply(value: unknown, stated: GoType | undefined): GoType | undefined;
  /** Converts an `$args` pattern to the form in which the argument will arrive. */
  pattern(value: unknown): unknown;
  argsType: PartType;
}

/** The settings that an entry's `$turns` and `$cases` inherit from it. */
interface Inherited {
  type?: GoType;
  delay: number;
}

export function hasDirectives(entry: unknown): entry is Record<string, unknown> {
  return (
    isPlainObject(entry) && Object.keys(entry).some((key) => key.startsWith("$") && !VALUE_TAGS.includes(key))
  );
}

/** Runs `read`, and puts `place` before the message of any error. */
export function atPlace<T>(place: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    // A reply is checked as an argument is, but this command has no such flag.
    const hint = (error as RpcError).hint?.replace(/(; )?--allow-unknown-fields .*/, "");
    throw usageError(`${place}: ${messageOf(error)}`, hint || undefined);
  }
}

function listIn(value: unknown, key: string): unknown[] {
  if (Array.isArray(value) && value.length > 0) return value;
  throw usageError(`${key} must be a list with something in it`);
}

/** Gives the answers in turn, and then repeats the last. */
function byTurn(entries: unknown[], checks: Checks, inherited: Inherited): CannedAnswer {
  const turns = entries.map((entry, index) =>
    atPlace(`$turns[${index}]`, () => answerFor(entry, checks, inherited)),
  );
  let taken = 0;
  return (args, signal) => turns[Math.min(taken++, turns.length - 1)](args, signal);
}

function conditionOf(args: unknown, checks: Checks) {
  const pattern = comparable(checks.pattern(args));
  return { pattern, check: compile(pattern, { mayBeData: true, onGuess: noteKeyGuess }) };
}

/** Answers with the first case whose `$args` the argument matches. */
function byArgument(entries: unknown[], checks: Checks, inherited: Inherited): CannedAnswer {
  const cases = entries.map((entry, index) =>
    atPlace(`$cases[${index}]`, () => {
      if (!hasDirectives(entry)) throw usageError('a case is written {"$args": ..., "$reply": ...}');
      const { $args, ...directives } = entry;
      const condition = $args === undefined ? undefined : atPlace("$args", () => conditionOf($args, checks));
      return { ...condition, answer: readDirectives(directives, checks, inherited) };
    }),
  );
  return async (args, signal) => {
    const printed = comparable(args);
    const found = cases.find(
      ({ check }) => !check || holds(check, { value: printed, type: checks.argsType }),
    );
    if (found) return found.answer(args, signal);
    const patterns = brief(cases.map(({ pattern }) => pattern));
    throw new Error(`no canned reply is for the argument ${brief(printed)}; the cases are ${patterns}`);
  };
}

function fixedAnswer(
  { $reply, $error }: Record<string, unknown>,
  checks: Checks,
  inherited: Inherited,
): CannedAnswer {
  const failure = isPlainObject($error) ? $error : { message: $error };
  if ($error !== undefined && typeof failure.message !== "string")
    throw usageError('$error must be text, or {"message", "code", "data"}');
  // A reply that does not fit its type is reported now, not to the first caller.
  const type = $error === undefined ? checks.reply($reply, inherited.type) : undefined;
  return async (_, signal) => {
    if (inherited.delay > 0) await sleep(inherited.delay, undefined, { signal: signal() });
    if ($error !== undefined) throw failure;
    return new TypedReply($reply, type);
  };
}

function readDirectives(directives: Record<string, unknown>, checks: Checks, outer: Inherited): CannedAnswer {
  const stray = Object.keys(directives).find((key) => !DIRECTIVES.includes(key));
  if (stray === "$args")
    throw usageError("$args belongs in a case", 'write {"$cases": [{"$args": ..., "$reply": ...}]}');
  if (stray)
    throw usageError(
      `unknown key ${stray}`,
      `the keys are ${DIRECTIVES.join(", ")}; put a reply with keys like this under $reply`,
    );
  const { $delay, $type, $turns, $cases } = directives;
  const inherited = {
    delay: $delay === undefined ? outer.delay : parseMilliseconds(String($delay)),
    type: $type === undefined ? outer.type : parseType(String($type)),
  };
  if ($turns === undefined && $cases === undefined) return fixedAnswer(directives, checks, inherited);
  const exclusive = ["$turns", "$cases", "$reply", "$error"].filter((key) => key in directives);
  if (exclusive.length > 1)
    throw usageError(`${exclusive.join(" and ")} cannot stand together`, "put one inside the other");
  if ($turns !== undefined) return byTurn(listIn($turns, "$turns"), checks, inherited);
  return byArgument(listIn($cases, "$cases"), checks, inherited);
}

/** Reads one entry of a canned file: a reply, or an object of directives such as `$delay`. */
export function answerFor(entry: unknown, checks: Checks, inherited: Inherited = { delay: 0 }): CannedAnswer {
  return readDirectives(hasDirectives(entry) ? entry : { $reply: entry }, checks, inherited);
}
