import { messageOf } from "../../../lib/base/error.ts";
import { UndecodedValue } from "../../../lib/codec/gob/undecoded-value.ts";
import type { Client, ClientOptions } from "../../../lib/mod.ts";
import { ONLY_PRINTED } from "../../../lib/protocol/undecoded-reply.ts";
import { leftovers } from "../../../lib/transport/leftovers.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { exit } from "../../app/exit.ts";
import { onInterrupt, printBlocking } from "../../app/interrupt.ts";
import { defineOutputFlags, parseCount } from "../../input/flags.ts";
import { callbackMaker, printEvent } from "../../output/events.ts";
import { EXIT, usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { formatResult, type OutputFlags, plainJsonIndent } from "../../output/result.ts";
import { print, stdout, stdoutDrained, waitForRoom } from "../../output/streams.ts";
import { CALL_FLAGS } from "../../script/call-flags.ts";
import { defineRequestFlags, type RequestFlags, readRequest } from "../../script/request.ts";
import {
  type Callee,
  type CallRequest,
  noteUnselected,
  runCall,
  type StreamReading,
  withTypes,
} from "../../script/run-call.ts";
import { withClient } from "../../target/connect.ts";
import { defineConnectionFlags } from "../../target/connection-flags.ts";
import { takeAddress } from "../../target/target.ts";
import type { Follower, FollowFlags } from "./follower.ts";

interface Flags extends RequestFlags, OutputFlags, FollowFlags {
  dryRun?: boolean;
  concurrency?: number;
}

const EXAMPLES = `
Examples:
  rpc call Arith.Multiply '{"A":7,"B":8}'            the built-in demo; prints 56
  rpc call :1234 Arith.Divide A=17 B=5               items in place of JSON
  rpc call tls://db:443 Store.Put @record.json       the argument from a file (- for stdin)
  rpc call :1234 Store.Put Key=logo Data=@logo.png   a field from a file
  rpc call :1234 Store.Put Key=k Data:text=hello     bytes as text; also :hex= and :base64=
  rpc call :1234 Arith.Divide A=17 B=5 --select Quo --expect 3

Exit codes: 0 success, 1 server error, 2 bad input (nothing ran), 3 connection, 4 timeout, 5 expectation.`;

export function define(command: CommandLine): void {
  command.usage("[ADDRESS] METHOD [ARG...]").addHelpText("after", EXAMPLES);
  defineOutputFlags(command);
  defineRequestFlags(command);
  command
    .flag("--dry-run", "show the Go type and the value that would be sent, and run nothing")
    .flag(...CALL_FLAGS.oneway)
    .flag("--follow", "stay connected, and print pushed messages and callbacks; --timeout ends it")
    .flag("--count <count>", "with --follow: end after this many messages", parseCount(1))
    .flag("--json-payloads", "with --follow: print a pushed payload that is JSON as JSON, not as text")
    .flag(...CALL_FLAGS.all)
    .flag("-c, --concurrency <count>", "with --all: servers called at a time (default: 16)", parseCount(1));
  defineConnectionFlags(command);
}

function checkFlags(flags: Flags): void {
  if (!flags.follow && (flags.jsonPayloads || flags.count))
    throw usageError(`${flags.count ? "--count" : "--json-payloads"} needs --follow`);
  if (!flags.all && flags.concurrency !== undefined) throw usageError("--concurrency needs --all");
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  checkFlags(flags);
  const follower = flags.follow ? new (await import("./follower.ts")).Follower(target, flags) : undefined;
  const request = await readRequest(words, target, flags, callbackMaker(follower?.print ?? printEvent));
  if (flags.all) return (await import("./call-each.ts")).callEach(target, request, flags);
  const work = async (client: Client, { schema, onTrace }: ClientOptions) => {
    if (flags.dryRun) return void (await printDryRun(client, request, flags));
    const unprinted = await callOnce(client, withTypes(request, schema), { flags, onTrace, follower });
    await follower?.follow();
    return unprinted;
  };
  const unprinted = await withClient({ ...target, method: request.method }, work, follower?.options);
  if (unprinted) await printUndecoded(unprinted, flags);
  return EXIT.ok;
}

interface Printing extends Pick<ClientOptions, "onTrace"> {
  flags: Flags;
  follower: Follower | undefined;
}

/** A call that Ctrl-C cancels, and whose end is traced. */
function interruptible(client: Client, { flags, onTrace }: Printing): Callee {
  return {
    async call(method, args, options) {
      const call = client.go(method, args, options);
      let cancel = () => call.cancel();
      onInterrupt(() => cancel());
      const { reply, error, metadata } = await call.done;
      cancel = () => exit(EXIT.interrupted);
      if (!error || error.code === "remote") onTrace?.(flags.oneway ? "written" : "got the reply");
      for (const [key, value] of Object.entries(metadata ?? {})) onTrace?.(`reply metadata: ${key}=${value}`);
      if (error) throw error;
      return reply;
    },
  };
}

/** Each value of a stream is printed as it comes, unless they are to make a table. */
function streamPrinter({ expectation }: CallRequest, { flags, follower }: Printing): StreamReading {
  const isTable = flags.output === "table";
  const onValue = async (value: unknown) => {
    // An expectation has not held until the stream has ended.
    if (expectation) process.exitCode = EXIT.expectation;
    if (!isTable) print(await formatResult(value, { output: "json", ...flags }));
    follower?.countOne();
    await waitForRoom(stdout);
  };
  return { onValue, keeps: isTable ? undefined : 0, signal: follower?.signal };
}

/** Prints the reply, unless it is still gob. Then it is returned, to be printed when the connection has closed. */
async function callOnce(
  client: Client,
  request: CallRequest,
  printing: Printing,
): Promise<UndecodedValue | undefined> {
  const { flags } = printing;
  const isOnlyPrinted =
    !request.expectation && !request.select && !flags.follow && plainJsonIndent(flags) !== undefined;
  const options = { ...request.options, [ONLY_PRINTED]: isOnlyPrinted };
  const outcome = await runCall(
    interruptible(client, printing),
    { ...request, options },
    streamPrinter(request, printing),
  );
  const { result, error, failure, streamed } = outcome;
  noteUnselected(outcome);
  if (error && failure) throw failure;
  if (error) return void note(`failed as expected: ${messageOf(error)}`);
  if (result instanceof UndecodedValue) return result;
  // The exit code is set before printing, since a closed pipe would end the command there.
  if (failure) process.exitCode = EXIT.expectation;
  const isPrinted = streamed !== undefined && flags.output !== "table";
  if (!isPrinted && !flags.oneway) print(await formatResult(result, flags));
  if (failure) throw failure;
}

async function printUndecoded(reply: UndecodedValue, flags: Flags): Promise<void> {
  const { GobLines } = await import("../../output/gob-lines.ts");
  const lines = new GobLines(plainJsonIndent(flags) ?? 0, flags.maxMessageSize);
  await Promise.all([leftovers.settled(), stdoutDrained()]);
  printBlocking(() => {
    lines.add(reply);
    lines.flush();
  });
}

async function printDryRun(
  client: Client,
  { method, args, options }: CallRequest,
  flags: Flags,
): Promise<void> {
  const { dryRunFields } = await import("./dry-run.ts");
  print(await formatResult(dryRunFields(method, await client.dryRun(method, args, options)), flags));
}
