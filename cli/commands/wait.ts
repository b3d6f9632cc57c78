import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../lib/base/error.ts";
import { DEFAULT_TIMEOUT_MS } from "../../lib/client/options.ts";
import { type Client, RpcError } from "../../lib/mod.ts";
import type { CommandLine } from "../app/command-line.ts";
import { parseMilliseconds } from "../input/flags.ts";
import { isStream } from "../output/events.ts";
import { EXIT, recordCall, usageError } from "../output/exit-code.ts";
import { formatResult } from "../output/result.ts";
import { print } from "../output/streams.ts";
import { formatMilliseconds } from "../output/style.ts";
import {
  defineExpectFlags,
  type Expectation,
  type ExpectFlags,
  expectationFrom,
  judgeError,
  judgeReply,
  withReplyType,
} from "../script/expectation.ts";
import { type CallRequest, defineRequestFlags, type RequestFlags, readRequest } from "../script/request.ts";
import { connectTo, withClient } from "../target/connect.ts";
import { defineConnectionFlags } from "../target/connection-flags.ts";
import { loadSchema } from "../target/schema.ts";
import { settingsFor } from "../target/settings.ts";
import { takeAddress } from "../target/target.ts";

interface Flags extends RequestFlags, ExpectFlags {
  interval?: number;
}

const DEFAULT_INTERVAL_MS = 200;
/** A proxy may accept a connection that it will never serve, so a silent one is given up and made anew. */
const FIRST_PING_TIMEOUT_MS = 2000;
const EXAMPLES = `
With no METHOD, nothing is run. With one, it is called again and again until it succeeds.
Here --timeout is for the whole wait; when it passes, the exit code is 4.

Examples:
  rpc wait :1234 --timeout 1m
  rpc wait :1234 Health.Check --expect '{"Ready":true}'`;

export function define(command: CommandLine): void {
  command
    .usage("ADDRESS [METHOD [ARG...]]")
    .flag("--interval <time>", "pause between tries (default: 200ms)", parseMilliseconds)
    .addHelpText("after", EXAMPLES);
  defineExpectFlags(command, "wait until");
  defineRequestFlags(command);
  defineConnectionFlags(command);
}

/** Resolves to why the wait must go on, or to undefined. */
async function tryCall(
  client: Client,
  request: CallRequest,
  expectation: Expectation,
  timeout: number,
): Promise<unknown> {
  const { reply, error } = await client.go(request.method, request.args, { ...request.options, timeout })
    .done;
  recordCall(error);
  if (error) return judgeError(expectation, error);
  if (isStream(reply)) reply.close();
  const result = isStream(reply) ? reply.initial : reply;
  const failure = judgeReply(expectation, result);
  if (!failure) print(await formatResult(result, {}));
  return failure;
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  // The demo always answers, so an unset shell variable would pass for a server that is up.
  if (target.address === undefined)
    throw usageError("no address was given", "write rpc wait host:port, or set RPC_ADDR");
  const request = words.length > 0 ? await readRequest(words, target, flags) : undefined;
  const expectation = await expectationFrom(flags);
  if (expectation && !request) throw usageError("an expectation needs a METHOD to call");
  const called = { ...target, method: request?.method };
  // No executable listens at the address until the server is up.
  const reflectsLater = request !== undefined && settingsFor(target).reflect === true;
  return withClient({ ...called, flags: { ...flags, reflect: false } }, async (first, options) => {
    const total = options.timeout ?? DEFAULT_TIMEOUT_MS;
    const deadline = performance.now() + (total || Number.POSITIVE_INFINITY);
    const left = () => Math.ceil(deadline - performance.now());
    let [client, pingTimeout] = [first, FIRST_PING_TIMEOUT_MS];
    let reason: unknown;
    let isUp = false;
    try {
      do {
        const timeout = Math.max(1, Math.min(pingTimeout, left()));
        const pingError: unknown = isUp ? undefined : await client.ping({ timeout }).catch((error) => error);
        if (reflectsLater && !pingError && !isUp) options.schema = await loadSchema(client, called);
        const typed = request && withReplyType(expectation, options.schema, request.method);
        const problem: unknown =
          pingError ?? (request && (await tryCall(client, request, typed, Math.max(1, left()))));
        if (!problem) return EXIT.ok;
        const code = problem instanceof RpcError ? problem.code : undefined;
        if (code === "input") throw problem;
        isUp = code === undefined || code === "remote";
        // A last try that the deadline cut short says less than the one before it.
        if (code !== "timeout" || left() > 0 || !reason) reason = problem;
        options.onTrace?.(`not yet: ${messageOf(problem)}`);
        if (code === "timeout") {
          await client.close();
          [client, pingTimeout] = [connectTo(target.address, options), pingTimeout * 2];
        }
        await sleep(Math.max(0, Math.min(flags.interval ?? DEFAULT_INTERVAL_MS, left())));
      } while (left() > 0);
    } finally {
      await client.close();
    }
    throw new RpcError("timeout", `timed out after ${formatMilliseconds(total)}: ${messageOf(reason)}`, {
      hint: (reason as RpcError).hint,
    });
  });
}
