// A call as a script writes it: a method with words, or a JSON object.

import type { Metadata } from "../../lib/mod.ts";
import { didYouMean } from "../../lib/value/conform/suggest.ts";
import { type Fields, isPlainObject } from "../../lib/value/data/shapes.ts";
import { type ArgumentSyntax, parseArguments, withCallFlags } from "../input/arguments.ts";
import { CONVERT_YAML, looksLikeYaml } from "../input/files.ts";
import { refuseFlag } from "../input/line-words.ts";
import { toLiteral } from "../input/literal.ts";
import { methodName } from "../input/method.ts";
import { usageError } from "../output/exit-code.ts";
import { requestSettings } from "./call-flags.ts";
import type { Statement } from "./line.ts";
import { type LineFlags, type LineSyntax, ownOptions, setFlag, takeFlags } from "./line-flags.ts";
import { expecting } from "./read-checks.ts";
import type { CallRequest } from "./run-call.ts";

export interface WrittenCall {
  request: CallRequest;
  /** Copied to the line's result. */
  id?: unknown;
  /** Writes it again, to stand alone with no variable. */
  literal(): string;
  /** Whether `literal` includes the checks. */
  keepsChecks: boolean;
}

const FORMS = 'write a call as METHOD ARG... or as {"method": ..., "args": ...}';
const KEYS = "method args expect expectError select type oneway wrap meta timeout until all id".split(" ");

/** Why a line that can be nothing else is no call either. */
export function notACall({ head, words }: Statement): Error {
  const line = [head, ...words].join(" ");
  if (/^["[\]}]/.test(head)) return usageError("this is part of a JSON document, not one call", FORMS);
  if (looksLikeYaml(line)) return usageError("this is YAML, which is not read", `${FORMS}; ${CONVERT_YAML}`);
  if (line.includes("```"))
    return usageError("this is not a call", "remove the Markdown fence round the calls");
  if (!head.startsWith("--")) return usageError("this is not a call", FORMS);
  const hint =
    "a check or a flag stands on its call's line; to go on in an indented line, end the one above with \\";
  return usageError("this is not a call", hint);
}

export function looksLikeMethod(word: string): boolean {
  return /^(?:[\p{L}_/]|\$\/)[^\s"'{}[\],=]*$/u.test(word) && !word.endsWith(":");
}

export function isJsonCall(value: unknown): value is Fields {
  return isPlainObject(value) && ["method", "args", "expect", "expectError"].some((key) => key in value);
}

function checkJsonCall(fields: Fields): void {
  const stray = Object.keys(fields).find((key) => !KEYS.includes(key));
  if (stray !== undefined)
    throw usageError(
      `unknown key ${JSON.stringify(stray)}`,
      didYouMean(stray, KEYS) ?? `the keys are ${KEYS.join(", ")}`,
    );
  const mustBe = (key: string, kind: string, holds: (value: unknown) => boolean) => {
    if (fields[key] !== undefined && !holds(fields[key])) throw usageError(`"${key}" must be ${kind}`);
  };
  const isText = (value: unknown) => typeof value === "string";
  if (!isText(fields.method) || fields.method === "") throw usageError(`"method" must be a method's name`);
  for (const key of ["expectError", "type", "select"]) mustBe(key, "text", isText);
  for (const key of ["timeout", "until"]) mustBe(key, 'text such as "10s"', isText);
  for (const key of ["oneway", "wrap", "all"])
    mustBe(key, "true or false", (value) => typeof value === "boolean");
  mustBe(
    "meta",
    "an object of strings",
    (value) => isPlainObject(value) && Object.values(value).every(isText),
  );
  mustBe("expectError", 'given without "expect"', () => fields.expect === undefined);
}

export function argumentOfJsonCall({ args, wrap }: Fields, { positional }: ArgumentSyntax): unknown {
  return positional && wrap !== false && args === undefined ? [] : args;
}

export function readJsonCall(fields: Fields, syntax: ArgumentSyntax): WrittenCall {
  checkJsonCall(fields);
  const { method, expect, expectError, select, type, oneway, wrap, all, meta, id } = fields;
  const flags = { select, type, oneway, wrap, all } as LineFlags;
  for (const key of ["timeout", "until"] as const)
    if (fields[key] !== undefined) setFlag(flags, key, fields[key] as string);
  const expectedError = expectError === undefined ? undefined : { error: expectError as string };
  // A one-way call has always resolved to null.
  const expectation =
    expect === undefined || (oneway && expect === null)
      ? expectedError
      : expecting([{ value: expect, mayBeData: true }]);
  const request = {
    method: methodName(method as string, syntax),
    args: argumentOfJsonCall(fields, syntax),
    ...requestSettings(flags, expectation, {
      timeout: flags.timeout,
      metadata: meta as Metadata | undefined,
    }),
  };
  return { request, id, literal: () => toLiteral(fields, undefined), keepsChecks: true };
}

/** A call's method and flags. Its argument is left as words, with the syntax to read them in. */
export function splitCall(statement: Statement, syntax: LineSyntax) {
  const startsWithFlag = statement.head.startsWith("--");
  const taken = takeFlags(startsWithFlag ? [statement.head, ...statement.words] : statement.words, syntax);
  const { flags, expectation } = taken;
  const [name, ...words] = startsWithFlag ? taken.words : [statement.head, ...taken.words];
  if (name === undefined) throw notACall(statement);
  refuseFlag(name, {});
  // Doubtful words pass as text only so that exported sessions still run, and those had no checks.
  const takesAsText = expectation ? undefined : syntax.takesAsText;
  const rules = taken.words === statement.words ? syntax : { ...withCallFlags(syntax, flags), takesAsText };
  const settings = requestSettings(flags, expectation, ownOptions(flags));
  return { ...taken, method: methodName(name, syntax), words, rules, settings };
}

export function readCall(statement: Statement, syntax: LineSyntax): WrittenCall {
  const { method, words, rules, settings, literal, keepsChecks } = splitCall(statement, syntax);
  const { value: args, expanded } = parseArguments(words, rules);
  return {
    request: { method, args, ...settings },
    literal: () => [method, expanded(), ...literal].filter(Boolean).join(" "),
    keepsChecks,
  };
}
