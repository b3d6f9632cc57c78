import { RpcError } from "../../lib/base/error.ts";
import { noteIfDemo } from "../target/connect.ts";
import { isGroup, notAGroup, type RpcTarget } from "../target/target.ts";
import { ignoring } from "./expectation.ts";
import type { WrittenCall } from "./read-call.ts";
import { runRequest } from "./retry.ts";
import { type CallRequest, type Outcome, type StreamReading, withTypes } from "./run-call.ts";
import type { Script } from "./script.ts";
import type { ScriptServer } from "./server.ts";
import type { Task } from "./task.ts";

async function callOne(
  script: Script,
  server: ScriptServer,
  request: CallRequest,
  reading: StreamReading,
): Promise<Outcome> {
  if (!script.isInteractive) noteIfDemo(server.target);
  // With nothing to prepare, the call is started at once, and so keeps its place among the lines.
  const preparing = script.prepareCall();
  if (preparing) await preparing;
  const outcome = await runRequest(server.client, withTypes(request, server.schema), reading);
  if (outcome.failure instanceof RpcError)
    outcome.failure = await script.explain(outcome.failure, request.method, server);
  return outcome;
}

async function callGroup(
  group: RpcTarget,
  request: CallRequest,
  { signal }: StreamReading,
): Promise<Outcome> {
  const { callAll, groupFailure, serverFields } = await import("./call-all.ts");
  const outcomes = await callAll(group, request, { signal });
  return { result: outcomes.map(serverFields), failure: groupFailure(outcomes) };
}

function groupOf({ group, target }: Script): RpcTarget {
  if (group || isGroup(target)) return group ?? target;
  throw notAGroup();
}

/** A call under its script's settings: the server or the group, the timeout, and what checks ignore. */
export function callTask(script: Script, call: WrittenCall): Task {
  const { server } = script;
  const { request, literal } = call;
  const { ignored } = script.options;
  const group = (request.all ?? server.target.flags.all) ? groupOf(script) : undefined;
  request.options.timeout ??= script.timeout;
  if (ignored && !ignored.isEmpty) request.expectation = ignoring(ignored, request.expectation);
  return {
    kind: "call",
    method: request.method,
    call,
    literal,
    run(reading, cancel) {
      request.options.signal = cancel;
      return group ? callGroup(group, request, reading) : callOne(script, server, request, reading);
    },
  };
}
