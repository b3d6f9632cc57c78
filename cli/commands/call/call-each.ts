import { isRegistryAddress } from "../../../lib/transport/registry-scheme.ts";
import { counted } from "../../../lib/value/data/counted.ts";
import { onInterrupt } from "../../app/interrupt.ts";
import { EXIT, exitCodeOf, usageError } from "../../output/exit-code.ts";
import { formatJson } from "../../output/json.ts";
import { note } from "../../output/messages.ts";
import type { OutputFlags } from "../../output/result.ts";
import { print, stdoutDrained } from "../../output/streams.ts";
import { paintFor } from "../../output/style.ts";
import { callAll, groupFailure, type ServerOutcome, serverFields } from "../../script/call-all.ts";
import type { CallRequest } from "../../script/run-call.ts";
import { refuseUnusedServe } from "../../target/connect.ts";
import { isGroup, membersOf, notAGroup, type RpcTarget } from "../../target/target.ts";

interface Flags extends OutputFlags {
  dryRun?: boolean;
  follow?: boolean;
  concurrency?: number;
}

function printOutcome(outcome: ServerOutcome): Promise<void> {
  print(`${formatJson(serverFields(outcome), 0, paintFor("stdout"))}\n`);
  return stdoutDrained();
}

/** `rpc call --all`: calls every server once, and prints a line for each as it ends. */
export async function callEach(group: RpcTarget, request: CallRequest, flags: Flags): Promise<number> {
  if (!isGroup(group)) throw notAGroup();
  if (flags.dryRun || flags.follow)
    throw usageError(`--all cannot be combined with ${flags.follow ? "--follow" : "--dry-run"}`);
  if (flags.raw || (flags.output ?? "json") !== "json")
    throw usageError("--all prints a JSON line for each server", "leave out --raw and --output");
  // A registry's address is checked where its servers are looked up.
  if (!isRegistryAddress(group.address)) for (const member of membersOf(group)) refuseUnusedServe(member);
  const interruption = new AbortController();
  const { signal } = interruption;
  onInterrupt(() => interruption.abort());
  // The exit code is set first, since a closed pipe may end the command with servers left to call.
  process.exitCode = EXIT.connection;
  const outcomes = await callAll(group, request, {
    concurrency: flags.concurrency,
    signal,
    onOutcome: printOutcome,
  });
  const failed = outcomes.filter(({ failure }) => failure).length;
  if (failed > 0) note(`${failed} of ${counted(outcomes.length, "server")} failed`);
  if (signal.aborted) return EXIT.interrupted;
  return failed > 0 ? exitCodeOf(groupFailure(outcomes)) : EXIT.ok;
}
