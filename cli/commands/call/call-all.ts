import { toRpcError } from "../../../lib/base/error.ts";
import { parseRegistryAddress, type RegistryAddress } from "../../../lib/cluster/address.ts";
import { ClusterCaller } from "../../../lib/cluster/cluster-caller.ts";
import { callerOf } from "../../../lib/cluster/connection-pool.ts";
import type { ClientOptions, RpcError } from "../../../lib/mod.ts";
import { counted } from "../../../lib/value/data/counted.ts";
import { onInterrupt } from "../../app/interrupt.ts";
import { EXIT, exitCodeOf, markAsSent, recordCall } from "../../output/exit-code.ts";
import { formatJson } from "../../output/json.ts";
import { errorFields, note } from "../../output/messages.ts";
import { print, stdoutDrained } from "../../output/streams.ts";
import { paintFor } from "../../output/style.ts";
import { type Expectation, judgeError, judgeReply } from "../../script/expectation.ts";
import type { CallRequest } from "../../script/request.ts";

const DEFAULT_CONCURRENCY = 16;

/** What to send to each server, and what to make of its reply. */
export interface Broadcast {
  request: CallRequest;
  expectation: Expectation;
  pick(reply: unknown): unknown;
  concurrency: number | undefined;
}

type ServerResponse = { reply: unknown } | { error: RpcError };

/** Calls one server over a connection of its own, so that no more are open than there are calls in flight. */
async function callServer(
  server: string,
  registry: RegistryAddress,
  options: ClientOptions,
  request: CallRequest,
) {
  try {
    const caller = callerOf(server, registry, options);
    const answer = await new Promise<ServerResponse>((resolve) => {
      const onReply = (reply: unknown) => resolve({ reply });
      caller.start(request.method, request.args, request.options, onReply, (error) => resolve({ error }));
    });
    await caller.close();
    return answer;
  } catch (error) {
    return { error: toRpcError(error, "connection") };
  }
}

/** A server's line of output, and why it counts as failed. */
function judge(address: string, answer: ServerResponse, { expectation, pick }: Broadcast) {
  const line = (fields: object, failure: unknown) => ({
    text: `${formatJson({ address, ...fields }, 0, paintFor("stdout"))}\n`,
    failure,
  });
  if ("error" in answer) {
    const failure = judgeError(expectation, answer.error);
    return line({ ...errorFields(failure ?? answer.error), expected: failure ? undefined : true }, failure);
  }
  try {
    const result = pick(answer.reply);
    const failure = judgeReply(expectation, result);
    return line({ result, ...(failure && errorFields(failure)) }, failure);
  } catch (thrown) {
    const failure = markAsSent(thrown);
    return line(errorFields(failure), failure);
  }
}

/** Exit code 2 promises that nothing ran, so it is used only if that is so for every server. */
function exitCodeFor(failures: unknown[], servers: number): number {
  const codes = failures.map(exitCodeOf);
  const refusals = codes.filter((code) => code === EXIT.input).length;
  if (refusals === 0 || refusals === servers) return codes[0] ?? EXIT.ok;
  return codes.find((code) => code !== EXIT.input) ?? EXIT.connection;
}

/** `rpc call --all`: calls every active server once, and prints a line for each as it ends. */
export async function callAll(
  cluster: string,
  options: ClientOptions,
  broadcast: Broadcast,
): Promise<number> {
  const { request, concurrency = DEFAULT_CONCURRENCY } = broadcast;
  const registry = parseRegistryAddress(cluster, options);
  const finder = new ClusterCaller(cluster, options);
  const servers = await finder.serversFor(request.method, {}).finally(() => finder.close());
  // After Ctrl-C, the servers that were not called still get a line that says so.
  const interruption = new AbortController();
  onInterrupt(() => interruption.abort());
  const cancellable = { ...request, options: { ...request.options, signal: interruption.signal } };
  // The exit code is set first, since a closed pipe may end the command with servers left to call.
  process.exitCode = EXIT.connection;
  const failures: unknown[] = [];
  const waiting = servers.values();
  const work = async () => {
    for (const { address } of waiting) {
      const answer = await callServer(address, registry, options, cancellable);
      recordCall("error" in answer ? answer.error : undefined);
      const { text, failure } = judge(address, answer, broadcast);
      if (failure) failures.push(failure);
      print(text);
      await stdoutDrained();
    }
  };
  await Promise.all(Array.from({ length: Math.min(concurrency, servers.length) }, work));
  if (failures.length > 0) note(`${failures.length} of ${counted(servers.length, "server")} failed`);
  return interruption.signal.aborted ? EXIT.interrupted : exitCodeFor(failures, servers.length);
}
