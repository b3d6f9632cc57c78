import { messageOf } from "../../lib/base/error.ts";
import { DEFAULT_TIMEOUT_MS } from "../../lib/client/options.ts";
import { type Client, RpcError } from "../../lib/mod.ts";
import { withoutSecrets } from "../../lib/transport/address.ts";
import type { CommandLine } from "../app/command-line.ts";
import { parseMilliseconds } from "../input/flags.ts";
import { isStream } from "../output/events.ts";
import { asFinalError, classifyError, EXIT, usageError } from "../output/exit-code.ts";
import { formatResult } from "../output/result.ts";
import { print } from "../output/streams.ts";
import { formatMilliseconds } from "../output/style.ts";
import { groupFailure, serverFields } from "../script/call-all.ts";
import { defineRequestFlags, type RequestFlags, readRequest } from "../script/request.ts";
import { retry } from "../script/retry.ts";
import {
  type Callee,
  type CallRequest,
  failedWith,
  type Outcome,
  runCall,
  withTypes,
} from "../script/run-call.ts";
import { connectTo, withClient } from "../target/connect.ts";
import { defineConnectionFlags } from "../target/connection-flags.ts";
import { loadSchema } from "../target/schema.ts";
import { settingsFor } from "../target/settings.ts";
import { membersOf, type RpcTarget, takeAddress } from "../target/target.ts";

interface Flags extends RequestFlags {
  interval?: number;
}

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
  defineRequestFlags(command, "wait until");
  command.flag("--all", "wait for each address that -a gives");
  defineConnectionFlags(command);
}

/** A stream may never end, so only the value that it begins with is judged. */
function withoutStreams(client: Client): Callee {
  return {
    async call(...request) {
      const reply = await client.call(...request);
      if (!isStream(reply)) return reply;
      reply.close();
      return reply.initial;
    },
  };
}

/** Resolves to the outcome of the first try that succeeds. */
function waitFor(target: RpcTarget, request: CallRequest | undefined, flags: Flags): Promise<Outcome> {
  const called = { ...target, method: request?.method };
  // No executable listens at the address until the server is up.
  const reflectsLater = request !== undefined && settingsFor(target).reflect === true;
  return withClient({ ...called, flags: { ...target.flags, reflect: false } }, async (first, options) => {
    let [client, pingTimeout, isUp] = [first, FIRST_PING_TIMEOUT_MS, false];
    const pingAndCall = async (left: number): Promise<Outcome> => {
      const deadline = performance.now() + left;
      if (!isUp) {
        const error = await client.ping({ timeout: Math.min(pingTimeout, left) }).catch((thrown) => thrown);
        if (error) return failedWith(error);
        if (reflectsLater) options.schema = await loadSchema(client, called);
      }
      if (!request) return {};
      const timeout = Math.max(1, Math.ceil(deadline - performance.now()));
      return runCall(withoutStreams(client), {
        ...withTypes(request, options.schema),
        options: { ...request.options, timeout },
      });
    };
    const tryOnce = async (left: number) => {
      const outcome = await pingAndCall(left);
      if (!outcome.failure) return outcome;
      const { code } = classifyError(outcome.failure);
      isUp = code === "expectation" || code === "remote";
      if (code !== "input") options.onTrace?.(`not yet: ${messageOf(outcome.failure)}`);
      if (code === "timeout") {
        await client.close();
        [client, pingTimeout] = [connectTo(target.address, options), pingTimeout * 2];
      }
      return outcome;
    };
    const total = options.timeout ?? DEFAULT_TIMEOUT_MS;
    const patience = { milliseconds: total || Number.POSITIVE_INFINITY, interval: flags.interval };
    const { outcome, hasExpired } = await retry(tryOnce, patience).finally(() => client.close());
    const { failure } = outcome;
    if (!failure) return outcome;
    if (!hasExpired) throw failure;
    const message = `timed out after ${formatMilliseconds(total)}: ${messageOf(failure)}`;
    throw new RpcError("timeout", message, { hint: (failure as RpcError).hint });
  });
}

/** Waits for all at once, and prints a line for each as it ends. */
async function waitForEach(
  group: RpcTarget,
  request: CallRequest | undefined,
  flags: Flags,
): Promise<number> {
  if (!flags.addresses) throw usageError("--all needs -a before each address");
  const waits = membersOf(group).map(async (target) => {
    const address = withoutSecrets(target.address as string);
    const outcome = {
      address,
      ...(await waitFor(target, request, flags).catch((error) => failedWith(asFinalError(error)))),
    };
    print(await formatResult(serverFields(outcome), { output: "json" }));
    return outcome;
  });
  // The exit code is set first, since a closed pipe may end the command with servers left to wait for.
  process.exitCode = EXIT.timeout;
  const failure = groupFailure(await Promise.all(waits));
  if (failure) throw failure;
  return EXIT.ok;
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  // The demo always answers, so an unset shell variable would pass for a server that is up.
  if (target.address === undefined)
    throw usageError("no address was given", "write rpc wait host:port, or set RPC_ADDR");
  const request = words.length > 0 ? await readRequest(words, target, flags) : undefined;
  if (!request && (flags.expect || flags.expectError !== undefined || flags.select))
    throw usageError(`${flags.select ? "--select" : "an expectation"} needs a METHOD to call`);
  if (flags.all) return waitForEach(target, request, flags);
  const { result } = await waitFor(target, request, flags);
  if (result !== undefined) print(await formatResult(result, {}));
  return EXIT.ok;
}
