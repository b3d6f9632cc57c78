import { UndecodedValue } from "../../../lib/codec/gob/undecoded-value.ts";
import type { Client, ClientOptions, GoType, Stream } from "../../../lib/mod.ts";
import { ONLY_PRINTED } from "../../../lib/protocol/undecoded-reply.ts";
import { TypesByMethod } from "../../../lib/schema/types-by-method.ts";
import { leftovers } from "../../../lib/transport/leftovers.ts";
import { isRegistryAddress } from "../../../lib/transport/registry-scheme.ts";
import { parsePath, type Step } from "../../../lib/value/path/syntax.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { exit } from "../../app/exit.ts";
import { onInterrupt, printBlocking } from "../../app/interrupt.ts";
import { defineOutputFlags, parseCount } from "../../input/flags.ts";
import { selectPart } from "../../input/path.ts";
import { callbackMaker, isStream, pushFields, streamValues } from "../../output/events.ts";
import { EXIT, ExpectationError, recordCall, usageError } from "../../output/exit-code.ts";
import { formatJson } from "../../output/json.ts";
import { note } from "../../output/messages.ts";
import { formatResult, type OutputFlags, plainJsonIndent } from "../../output/result.ts";
import { print, stdout, stdoutDrained, waitForRoom } from "../../output/streams.ts";
import {
  defineExpectFlags,
  type Expectation,
  type ExpectFlags,
  expectationFrom,
  judgeError,
  judgeReply,
  withReplyType,
} from "../../script/expectation.ts";
import {
  type CallRequest,
  defineRequestFlags,
  type RequestFlags,
  readRequest,
} from "../../script/request.ts";
import { withClient } from "../../target/connect.ts";
import { defineConnectionFlags } from "../../target/connection-flags.ts";
import { canPushOrCallBack, takeAddress } from "../../target/target.ts";

interface Flags extends RequestFlags, OutputFlags, ExpectFlags {
  select?: string;
  dryRun?: boolean;
  follow?: boolean;
  jsonPayloads?: boolean;
  all?: boolean;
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
  command.flag("--select <path>", "print one part of the reply, such as Items[0].Name");
  defineExpectFlags(command);
  command.flag("--dry-run", "show the Go type and the value that would be sent, and run nothing");
  defineRequestFlags(command);
  command
    .flag("--oneway", "ask for no reply (jsonrpc2, lsp, msgpackspec, rpcx)")
    .flag("--follow", "stay connected, and print pushed messages and callbacks")
    .flag("--json-payloads", "with --follow: print a pushed payload that is JSON as JSON, not as text")
    .flag("--all", "with a registry's address: call every active server, and print a JSON line for each")
    .flag("-c, --concurrency <count>", "with --all: servers called at a time (default: 16)", parseCount(1));
  defineConnectionFlags(command);
}

export async function run(given: string[], flags: Flags): Promise<number> {
  const [target, words] = takeAddress(given, flags);
  const printEvent = (event: unknown) => {
    print(`${formatJson(event)}\n`);
    return waitForRoom(stdout);
  };
  const request = await readRequest(words, target, flags, callbackMaker(printEvent));
  const expectation = await expectationFrom(flags);
  const path = parsePath(flags.select ?? "");
  if (flags.oneway && (expectation || flags.select))
    throw usageError("a one-way call has no reply to check or select from");
  if (flags.jsonPayloads && !flags.follow) throw usageError("--json-payloads needs --follow");
  if (flags.follow && !canPushOrCallBack(target.address)) {
    throw usageError(
      "--follow needs a server that speaks unasked: rpcx, qtalk, duplex, jsonrpc2, lsp or msgpackspec",
    );
  }
  const replyRules = ({ schema }: ClientOptions) => ({
    expectation: withReplyType(expectation, schema, request.method, path),
    pick: (reply: unknown) => selectOrShow(reply, path, TypesByMethod.of(schema).reply(request.method)),
  });
  const callee = { ...target, method: request.method };
  checkAllFlag(target.address, flags);
  if (flags.all) {
    const { callAll } = await import("./call-all.ts");
    const broadcast = { request, concurrency: flags.concurrency };
    return withClient(callee, (_, options) =>
      callAll(target.address as string, options, { ...broadcast, ...replyRules(options) }),
    );
  }
  let hangUp: (cause: Error | undefined) => void;
  const hungUp = new Promise<Error | undefined>((resolve) => {
    hangUp = resolve;
  });
  const following: ClientOptions = {
    onPush: (message) => printEvent(pushFields(message, { parsesJson: flags.jsonPayloads })),
    onStateChange: (state, cause) => state === "disconnected" && hangUp(cause),
  };
  const work = async (client: Client, options: ClientOptions) => {
    if (flags.dryRun) return void (await printDryRun(client, request, flags));
    const handling = { flags, trace: options.onTrace, ...replyRules(options) };
    const unprinted = await callOnce(client, request, handling);
    if (flags.follow) throw await hungUp;
    return unprinted;
  };
  const unprinted = await withClient(callee, work, flags.follow ? following : undefined);
  if (unprinted) await printUndecoded(unprinted, flags);
  return EXIT.ok;
}

function checkAllFlag(address: string | undefined, flags: Flags): void {
  if (!flags.all) {
    if (flags.concurrency !== undefined) throw usageError("--concurrency needs --all");
    return;
  }
  if (!isRegistryAddress(address))
    throw usageError(
      "--all needs a registry's address",
      "write rpcx+redis://host:port/BASE or rpcx+etcd://host:port/BASE",
    );
  if (flags.dryRun || flags.follow)
    throw usageError(`--all cannot be combined with ${flags.follow ? "--follow" : "--dry-run"}`);
  if (flags.raw || (flags.output ?? "json") !== "json")
    throw usageError("--all prints a JSON line for each server", "leave out --raw and --output");
}

interface ReplyHandling {
  flags: Flags;
  expectation: Expectation;
  pick(reply: unknown): unknown;
  trace: ClientOptions["onTrace"];
}

/** Prints the reply, unless it is still gob. Then it is returned, to be printed when the connection has closed. */
async function callOnce(
  client: Client,
  { method, args, options }: CallRequest,
  handling: ReplyHandling,
): Promise<UndecodedValue | undefined> {
  const { flags, expectation, pick, trace } = handling;
  const indent = expectation || flags.select ? undefined : plainJsonIndent(flags);
  const callOptions = { ...options, [ONLY_PRINTED]: indent !== undefined };
  const call = client.go(method, args, callOptions);
  let cancel = () => call.cancel();
  onInterrupt(() => cancel());
  const { reply, error, metadata } = await call.done;
  recordCall(error);
  cancel = () => exit(EXIT.interrupted);
  if (!error || error.code === "remote") trace?.(flags.oneway ? "written" : "got the reply");
  for (const [key, value] of Object.entries(metadata ?? {})) trace?.(`reply metadata: ${key}=${value}`);
  if (error) {
    const failure = judgeError(expectation, error);
    if (failure) throw failure;
    return void note(`failed as expected: ${error.message}`);
  }
  if (flags.oneway) return;
  if (reply instanceof UndecodedValue) return reply;
  const result = isStream(reply) ? await printStream(reply, handling) : pick(reply);
  const failure = judgeReply(expectation, result);
  // The exit code is set before printing, since a closed pipe would end the command there.
  if (failure) process.exitCode = EXIT.expectation;
  if (!isStream(reply)) print(await formatResult(result, flags));
  if (failure) throw failure;
}

/** The method has run, so a reply that lacks the selected part is shown on stderr rather than lost. */
function selectOrShow(reply: unknown, path: Step[], type: GoType | undefined): unknown {
  try {
    return selectPart(reply, path, (problem) => new ExpectationError(`--select: ${problem}`), type);
  } catch (error) {
    note(`the method ran, and its whole reply was ${formatJson(reply)}`);
    throw error;
  }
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

/** Prints each value of a stream as it comes. The values are kept only for an expectation or a table. */
async function printStream(stream: Stream, { flags, expectation, pick }: ReplyHandling): Promise<unknown[]> {
  const values: unknown[] = [];
  // An expectation has not held until the stream has ended.
  if (expectation) process.exitCode = EXIT.expectation;
  for await (const value of streamValues(stream)) {
    const picked = pick(value);
    if (expectation || flags.output === "table") values.push(picked);
    if (flags.output !== "table") print(await formatResult(picked, { output: "json", ...flags }));
    await waitForRoom(stdout);
  }
  if (flags.output === "table") print(await formatResult(values, flags));
  return values;
}

async function printDryRun(
  client: Client,
  { method, args, options }: CallRequest,
  flags: Flags,
): Promise<void> {
  const { dryRunFields } = await import("./dry-run.ts");
  print(await formatResult(dryRunFields(method, await client.dryRun(method, args, options)), flags));
}
