import type { WatchedCall } from "../protocol/watching.ts";
import type { CallLine } from "./format.ts";

let lastTime = { milliseconds: 0, text: "" };

/** Formatting a date is slow, and under load many calls share a millisecond. */
function formatTime(time: number): string {
  const milliseconds = Math.floor(time);
  if (lastTime.milliseconds !== milliseconds)
    lastTime = { milliseconds, text: new Date(milliseconds).toISOString() };
  return lastTime.text;
}

/** A call's line, given its argument and result in the form that is wanted. */
export function lineOf(call: WatchedCall, args: unknown, result: unknown): CallLine {
  const { request, reply, latencyMs } = call;
  const line: CallLine = {
    connection: call.connection,
    time: formatTime(call.time),
    latencyMs: latencyMs === undefined ? null : Math.round(latencyMs * 1000) / 1000,
    method: request.method,
  };
  if (call.from === "server") line.from = "server";
  if (request.unreadable !== undefined) line.argsUnreadable = request.unreadable;
  else if (args !== undefined) line.args = args;
  if (request.several) line.severalArgs = true;
  addOutcome(line, call, result);
  if (request.codec) line.codec = request.codec;
  if (request.metadata) line.metadata = request.metadata;
  if (reply?.metadata) line.replyMetadata = reply.metadata;
  return line;
}

function addOutcome(line: CallLine, { reply, unanswered }: WatchedCall, result: unknown): void {
  if (unanswered !== undefined) Object.assign(line, { error: unanswered, unanswered: true });
  else if (!reply) Object.assign(line, { result: null, oneway: true });
  else if (reply.error) {
    const { message, code, data, httpStatus } = reply.error;
    Object.assign(line, { error: message, errorCode: code, errorData: data, httpStatus });
  } else if (reply.unreadable !== undefined) {
    const error = `the reply could not be decoded: ${reply.unreadable}`;
    Object.assign(line, { error, resultUnreadable: reply.unreadable });
  } else {
    line.result = result ?? null;
    if (reply.several) line.severalResults = true;
    if (reply.continues) line.continues = true;
  }
}
