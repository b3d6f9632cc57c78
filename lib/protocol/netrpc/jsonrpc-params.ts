// JSON-RPC 1.0 has any number of parameters, but Go's servers read the first and drop the others in silence.
import type { RpcError } from "../../base/error.ts";
import { type ClientCodec, type ClientEvents, DESCRIBE_METHOD, type Request } from "../protocol.ts";
import { readNetRpcRefusal } from "../reason.ts";

/** Calls count from 1. */
const QUESTION_ID = 0;
const DROPS_PARAMETERS =
  "the server answers as Go's net/rpc does, which reads the first parameter and drops the others; " +
  "to send a list as the one argument, leave out --no-wrap (raw)";

export function paramsOf({ args, raw }: Request): unknown[] {
  return raw && Array.isArray(args) ? args : [args ?? null];
}

/**
 * Asks a question ahead of the first call that has several parameters, and makes a note if Go's words refuse it. The
 * call is sent in any case, since those words may come from a server whose own codec reads every parameter.
 * `isInOrder` says that Go's refusal comes before the reply to a later call.
 */
export function notingDroppedParams(
  events: ClientEvents,
  isInOrder: boolean,
  createCodec: (events: ClientEvents) => ClientCodec,
): ClientCodec {
  let hasAsked = false;
  /** The outcomes that wait for the answer, so that a program does not end before the note. */
  let held: (() => void)[] | undefined;
  const report = (outcome: () => void) => (held ? held.push(outcome) : outcome());
  const answered = (refusal?: RpcError) => {
    if (refusal?.code === "remote" && readNetRpcRefusal(refusal.message)) events.note?.(DROPS_PARAMETERS);
    for (const outcome of held ?? []) outcome();
    held = undefined;
  };
  const codec = createCodec({
    ...events,
    reply: (seq, value) => (seq === QUESTION_ID ? answered() : report(() => events.reply(seq, value))),
    fail: (seq, error) => (seq === QUESTION_ID ? answered(error) : report(() => events.fail(seq, error))),
  });
  return {
    ...codec,
    send(request) {
      if (!hasAsked && paramsOf(request).length > 1) {
        hasAsked = true;
        if (!isInOrder) held = [];
        codec.send({ seq: QUESTION_ID, method: DESCRIBE_METHOD, args: {} });
      }
      codec.send(request);
    },
  };
}
