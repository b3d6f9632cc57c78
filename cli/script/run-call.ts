// The one place where a call is made and judged. Commands differ only in how often they ask, and in how they report.
import type { CallOptions, GoType, MethodInfo, Stream } from "../../lib/mod.ts";
import { TypesByMethod } from "../../lib/schema/types-by-method.ts";
import type { Step } from "../../lib/value/path/syntax.ts";
import { selectPart } from "../input/path.ts";
import { isStream, streamValues } from "../output/events.ts";
import { ExpectationError, markAsSent, recordCall } from "../output/exit-code.ts";
import { formatJson } from "../output/json.ts";
import { note } from "../output/messages.ts";
import { type Expectation, judgeError, judgeReply, withReplyType } from "./expectation.ts";

/** Which part of a value is wanted, and what it must be like. */
export interface Demands {
  select?: Step[];
  expectation?: Expectation;
  /** The type of the whole value, where it is known. */
  type?: GoType;
}

export interface CallRequest extends Demands {
  method: string;
  args: unknown;
  options: CallOptions;
  /** The milliseconds for which it is repeated while it fails. */
  until?: number;
  /** It is for every server of a group. */
  all?: boolean;
}

/** What came of a statement. */
export interface Outcome {
  result?: unknown;
  /** Why there is no whole result, whether or not that was expected. */
  error?: unknown;
  /** Why the statement counts as failed. */
  failure?: unknown;
  /** The number of values, if the reply was a stream. */
  streamed?: number;
  /** The stream was ended early from our side. */
  wasCut?: boolean;
}

/** What a call is made on, such as a `Client`. */
export interface Callee {
  call(method: string, args: unknown, options: CallOptions): Promise<unknown>;
}

/** How a reply that is a stream is read. */
export interface StreamReading {
  /** Gets each value as it comes, and may return a promise to hold the stream back. */
  onValue?(value: unknown): unknown;
  /** How many values make the result. By default, and for a check, all do. */
  keeps?: number;
  /** Ends the stream early. */
  signal?: AbortSignal;
}

/** A reply that lacks the part that was to be selected. */
class NotSelected extends ExpectationError {
  reply: unknown;
}

export const failedWith = (error: unknown): Outcome => ({ error, failure: error });

/** Lets a request's paths and checks use the reply's Go type, if `schema` has it. */
export function withTypes<Request extends Demands & { method: string }>(
  request: Request,
  schema: MethodInfo[] | undefined,
): Request {
  if (!schema) return request;
  const { method, expectation, select } = request;
  const type = TypesByMethod.of(schema).reply(method);
  return { ...request, type, expectation: withReplyType(expectation, schema, method, select) };
}

function selected(reply: unknown, { select, type }: Demands): unknown {
  if (!select) return reply;
  const missing = (problem: string) => Object.assign(new NotSelected(`--select: ${problem}`), { reply });
  return selectPart(reply, select, missing, type);
}

/** The method has run, so a reply that lacks the selected part is shown on stderr rather than lost. */
export function noteUnselected({ error }: Outcome): void {
  if (error instanceof NotSelected)
    note(`the method ran, and its whole reply was ${formatJson(error.reply)}`);
}

/** Judges a value that is already there, such as a variable's or a pushed one. */
export function judgeValue(value: unknown, demands: Demands): Outcome {
  try {
    const result = selected(value, demands);
    return { result, failure: judgeReply(demands.expectation, result) };
  } catch (error) {
    return failedWith(markAsSent(error));
  }
}

function judgeThrown(error: unknown, { expectation }: Demands): Outcome {
  return { error, failure: judgeError(expectation, error) };
}

async function judgeStream(stream: Stream, demands: Demands, reading: StreamReading): Promise<Outcome> {
  const { onValue, keeps = Number.POSITIVE_INFINITY, signal } = reading;
  const result: unknown[] = [];
  let streamed = 0;
  const close = () => stream.close();
  signal?.addEventListener("abort", close);
  try {
    for await (const whole of streamValues(stream)) {
      if (signal?.aborted) break;
      const value = selected(whole, demands);
      if (streamed++ < keeps || demands.expectation) result.push(value);
      if (onValue) await onValue(value);
    }
    return { result, streamed, wasCut: signal?.aborted, failure: judgeReply(demands.expectation, result) };
  } catch (error) {
    return { result, streamed, ...judgeThrown(markAsSent(error), demands) };
  } finally {
    signal?.removeEventListener("abort", close);
  }
}

const WHOLE_STREAM: StreamReading = {};

/** Makes a call once, and judges it. Never rejects. */
export function runCall(callee: Callee, request: CallRequest, reading = WHOLE_STREAM): Promise<Outcome> {
  return callee.call(request.method, request.args, request.options).then(
    (reply) => {
      recordCall();
      return isStream(reply) ? judgeStream(reply, request, reading) : judgeValue(reply, request);
    },
    (error) => {
      recordCall(error);
      return judgeThrown(error, request);
    },
  );
}
