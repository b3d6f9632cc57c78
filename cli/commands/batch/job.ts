import { type CallOptions, type Client, didYouMean, type Metadata } from "../../../lib/mod.ts";
import { isPlainObject } from "../../../lib/value/data/shapes.ts";
import { type ArgumentSyntax, parseArguments, parseUserJson } from "../../input/arguments.ts";
import { CONVERT_YAML, looksLikeYaml } from "../../input/files.ts";
import { methodName } from "../../input/method.ts";
import { usageError } from "../../output/exit-code.ts";
import type { Expectation } from "../../script/expectation.ts";
import { parseStatement } from "../../script/line.ts";
import { takeExpectation } from "../../script/line-checks.ts";
import { expecting } from "../../script/read-checks.ts";

/** The call that one line asks for. */
export interface BatchJob {
  method: string;
  args: unknown;
  options?: CallOptions;
  expectation?: Expectation;
  /** Copied to the line's result. */
  id?: unknown;
  /** The client to call with, if it is not the batch's own. */
  client?: Client;
  /** Turns the reply into what is printed. */
  show?(reply: unknown): unknown;
  /** Turns an error into what is judged and printed. */
  showError?(error: unknown): unknown;
  /** Why the call cannot be made, if it cannot. */
  refusal?(): Promise<Error | undefined>;
}

const FORMS = 'write a call as METHOD ARG... or as {"method": ..., "args": ...}';
const KEYS = ["method", "args", "expect", "expectError", "type", "oneway", "wrap", "meta", "id"];

function fromJson(line: string, syntax: ArgumentSyntax): BatchJob {
  const fields = parseUserJson(line, syntax) as Record<string, unknown>;
  const stray = Object.keys(fields).find((key) => !KEYS.includes(key));
  if (stray !== undefined)
    throw usageError(
      `unknown key ${JSON.stringify(stray)}`,
      didYouMean(stray, KEYS) ?? `the keys are ${KEYS.join(", ")}`,
    );
  const { method, args, expect, expectError, type, oneway, wrap, meta, id } = fields;
  const mustBe = (key: string, kind: string, holds: boolean) => {
    if (!holds) throw usageError(`"${key}" must be ${kind}`);
  };
  mustBe("method", "a method's name", typeof method === "string" && method !== "");
  for (const key of ["expectError", "type"])
    mustBe(key, "text", fields[key] === undefined || typeof fields[key] === "string");
  for (const key of ["oneway", "wrap"])
    mustBe(key, "true or false", fields[key] === undefined || typeof fields[key] === "boolean");
  mustBe(
    "meta",
    "an object of strings",
    meta === undefined || (isPlainObject(meta) && Object.values(meta).every((v) => typeof v === "string")),
  );
  mustBe("expectError", 'given without "expect"', expect === undefined || expectError === undefined);
  return {
    method: methodName(method as string, syntax),
    args: syntax.positional && wrap !== false && args === undefined ? [] : args,
    options: {
      type: type as string | undefined,
      oneway: oneway as boolean | undefined,
      raw: wrap === false,
      metadata: meta as Metadata | undefined,
    },
    expectation:
      expect !== undefined
        ? expecting([{ value: expect, mayBeData: true }])
        : expectError === undefined
          ? undefined
          : { error: expectError as string },
    id,
  };
}

function isJsonLine(line: string): boolean {
  return /^\s*[{<]/.test(line);
}

function hintForLine(line: string): string {
  if (line.includes("```")) return "remove the Markdown fence round the calls";
  if (/^\s*--expect/.test(line))
    return "a check stands on its call's line; to go on in an indented line, end the one above with \\";
  return FORMS;
}

/** Reads a line that is a JSON object or a call in the REPL's syntax. */
export function parseJob(line: string, syntax: ArgumentSyntax): BatchJob {
  if (isJsonLine(line)) return fromJson(line, syntax);
  if (/^\s*["[\]}]/.test(line)) {
    throw usageError("this is part of a JSON document, not one call", FORMS);
  }
  if (looksLikeYaml(line)) throw usageError("this is YAML, which is not read", `${FORMS}; ${CONVERT_YAML}`);
  const statement = parseStatement(line);
  if (!statement || !/^[\p{L}_/][^\s"'{}[\],=]*$/u.test(statement.head)) {
    throw usageError("this is not a call", hintForLine(line));
  }
  const { words, expectation } = takeExpectation(statement.words, syntax);
  // Doubtful words pass as text only so that exported sessions still run. A line with a check gets no such leniency.
  const rules = expectation ? { ...syntax, takesAsText: undefined } : syntax;
  return {
    method: methodName(statement.head, syntax),
    args: parseArguments(words, rules).value,
    expectation,
  };
}

/** The variables that a line may use or set. In JSON, one stands only where a value does. */
export function variablesIn(line: string): string[] {
  if (!line.includes("$")) return [];
  const reference = isJsonLine(line) ? /[\s:,[/]\$\{?([A-Za-z_]\w*)/g : /(?:\$\{|(?<!["'])\$)([A-Za-z_]\w*)/g;
  return [...line.matchAll(reference)].map(([, name]) => name);
}
