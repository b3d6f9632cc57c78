import { classifyError, markAsSent } from "../../output/exit-code.ts";
import { formatJson } from "../../output/json.ts";
import { errorFields } from "../../output/messages.ts";
import { type Paint, paintFor } from "../../output/style.ts";
import type { BatchJob } from "./job.ts";

/** All that is known of a line while it runs. */
export interface LineRun {
  line: number;
  /** The call as the input has it, before any variable is filled in. */
  written?: string;
  job?: BatchJob;
  result?: unknown;
  /** The invocations of its callbacks, up to the reply. */
  callbacks?: unknown[];
  /** The call's own error, expected or not. */
  error?: unknown;
  /** Why the line counts as failed. */
  failure?: unknown;
}

/** The result of a line. It keeps no argument or reply, so the length of `text` measures its memory. */
export interface LineOutcome {
  line: number;
  method: string | undefined;
  /** A hash of the line as written. It identifies the call, whatever its line number and the values of its variables. */
  digest: number;
  /** Its line of output. */
  text: string;
  failure: unknown;
  /** It was sent and never answered. */
  isUnanswered: boolean;
  milliseconds: number;
}

let paint: Paint | undefined;

function outcomeFields({ line, job, result, callbacks, error, failure }: LineRun): Record<string, unknown> {
  const fields: Record<string, unknown> = { line, method: job?.method || null };
  if (job?.id !== undefined) fields.id = job.id;
  if (result !== undefined) fields.result = result;
  if (callbacks) fields.callbacks = callbacks;
  if (!failure && !error) return fields;
  const problem = errorFields(failure ?? error);
  // The parser saw this call alone, so its own count of lines would mislead.
  const inFile = (_: string, own: string) => (own === "1" ? "at " : `at line ${line + Number(own) - 1}, `);
  if (!job) {
    const [message] = String(problem.error).split("\n");
    problem.error = `line ${line}: ${message.replace(/(?<=^(?:--expect: )?bad JSON )at line (\d+), /, inFile)}`;
  }
  return { ...fields, ...problem, expected: failure ? undefined : true };
}

/** FNV-1a, which is quick enough for every line of every run. */
function hashOfLine(text: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

export function outcomeOf(attempt: LineRun, milliseconds: number): LineOutcome {
  const { line, job, error } = attempt;
  paint ??= paintFor("stdout");
  let { failure } = attempt;
  let text: string;
  try {
    text = formatJson(outcomeFields(attempt), 0, paint);
  } catch (unprintable) {
    failure = markAsSent(unprintable);
    text = formatJson(outcomeFields({ line, job, failure }), 0, paint);
  }
  const isUnanswered = error !== undefined && classifyError(error).outcome === "unknown";
  const digest = hashOfLine(attempt.written?.trim() ?? "");
  return { line, method: job?.method, digest, text, failure, isUnanswered, milliseconds };
}
