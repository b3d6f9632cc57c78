import { messageOf, RpcError } from "../../lib/base/error.ts";
import { MAX_TIMER_MS } from "../../lib/base/limits.ts";
import { counted, listFirst } from "../../lib/value/data/counted.ts";
import { formatMilliseconds } from "../output/style.ts";
import type { Inbox, Message } from "./inbox.ts";
import { cancelled } from "./retry.ts";
import { type Demands, failedWith, judgeValue, type Outcome } from "./run-call.ts";
import type { ScriptServer } from "./server.ts";

const MAX_METHODS_NAMED = 10;

interface Awaited extends Demands {
  method: string;
  /** 0 for no limit. */
  timeout: number;
}

/** `rejection` is why the last message of that method did not match, if one came. */
function timedOut({ method, timeout }: Awaited, inbox: Inbox, rejection: unknown): RpcError {
  const problem = `no ${rejection ? "matching " : ""}${method} came within ${formatMilliseconds(timeout)}`;
  const others = inbox.methods.filter((name) => name !== method);
  const hints = [
    others.length > 0 && !rejection ? `the server has sent ${listFirst(others, MAX_METHODS_NAMED)}` : [],
    inbox.dropped > 0 ? `${counted(inbox.dropped, "unread message")} had been dropped to make room` : [],
    "--timeout waits longer",
  ];
  const message = rejection
    ? `${problem}; in the last one, ${messageOf(rejection).replace("the reply", "the value")}`
    : problem;
  return new RpcError("timeout", message, { hint: hints.flat().join("; ") });
}

/** Takes the first message of a method that passes the checks, whether it has come already or is yet to. */
export function receive(
  { inbox, client }: ScriptServer,
  awaited: Awaited,
  signal: AbortSignal,
): Promise<Outcome> {
  const { method, timeout } = awaited;
  return new Promise((resolve) => {
    let rejection: unknown;
    let stopWaiting = () => {};
    const end = (outcome: Outcome) => {
      stopWaiting();
      resolve(outcome);
    };
    const fail = (cause: unknown) => end(failedWith(cause));
    const offer = (message: Message) => {
      const outcome = judgeValue(message.value(), awaited);
      if (outcome.failure) rejection = outcome.failure;
      else end(outcome);
      return !outcome.failure;
    };
    const receiver = { method, offer, fail };
    if (inbox.takeEarlier(receiver)) return;
    // A new connection would know nothing of the conversation so far.
    if (client.state === "disconnected")
      return fail(
        new RpcError("connection", `the connection has ended, and no ${method} that matches came before`),
      );

    const stopListening = inbox.listen(receiver);
    const expire = () => fail(timedOut(awaited, inbox, rejection));
    const timer = timeout > 0 ? setTimeout(expire, Math.min(timeout, MAX_TIMER_MS)) : undefined;
    const cancel = () => fail(cancelled(`the wait for ${method}`));
    signal.addEventListener("abort", cancel);
    stopWaiting = () => {
      stopListening();
      clearTimeout(timer);
      signal.removeEventListener("abort", cancel);
    };
    client.connect().catch(fail);
  });
}
