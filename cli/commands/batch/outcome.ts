import { classifyError, markAsSent } from "../../output/exit-code.ts";
import { formatJson } from "../../output/json.ts";
import { errorFields } from "../../output/messages.ts";
import { type Paint, paintFor } from "../../output/style.ts";
import type { TestCase } from "../../script/junit.ts";
import type { Outcome } from "../../script/run-call.ts";

/** All that is known of a line that has ended. */
export interface EndedLine extends Outcome {
  line: number;
  written: string;
  /** It could be read, so an error is not about its text. */
  wasRead: boolean;
  method?: string;
  /** Its name in a JUnit report. */
  name?: string;
  /** The name of its command, if it has one. */
  command?: string;
  id?: unknown;
  /** The invocations of its callbacks, up to the reply. */
  callbacks?: unknown[];
}

/** The result of a line. It keeps no value, so the lengths of `text` and `written` measure its memory. */
export interface LineOutcome extends TestCase {
  /** Its line of output. */
  text: string;
  /** It was sent and never answered. */
  isUnanswered: boolean;
}

let paint: Paint | undefined;

function outcomeFields(ended: EndedLine): Record<string, unknown> {
  const { line, method, command, id, result, callbacks, error, failure } = ended;
  const fields: Record<string, unknown> = { line, method: method || null };
  if (command !== undefined) fields.command = command;
  if (id !== undefined) fields.id = id;
  if (result !== undefined) fields.result = result;
  if (callbacks) fields.callbacks = callbacks;
  if (!failure && !error) return fields;
  const problem = errorFields(failure ?? error);
  // The parser saw this call alone, so its own count of lines would mislead.
  const inFile = (_: string, own: string) => (own === "1" ? "at " : `at line ${line + Number(own) - 1}, `);
  if (!ended.wasRead) {
    const [message] = String(problem.error).split("\n");
    problem.error = `line ${line}: ${message.replace(/(?<=^(?:--expect: )?bad JSON )at line (\d+), /, inFile)}`;
  }
  return { ...fields, ...problem, expected: failure ? undefined : true };
}

export function outcomeOf(ended: EndedLine, milliseconds: number): LineOutcome {
  const { line, written, name, error } = ended;
  paint ??= paintFor("stdout");
  let { failure } = ended;
  let text: string;
  try {
    text = formatJson(outcomeFields(ended), 0, paint);
  } catch (unprintable) {
    failure = markAsSent(unprintable);
    text = formatJson(
      outcomeFields({ ...ended, result: undefined, callbacks: undefined, failure }),
      0,
      paint,
    );
  }
  const isUnanswered = error !== undefined && classifyError(error).outcome === "unknown";
  return { line, name, written, text, failure, isUnanswered, milliseconds };
}
