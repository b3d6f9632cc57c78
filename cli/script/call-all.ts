// `--all`: one call for each server of a group, which is a registry or the addresses of several `-a`.

import { toRpcError } from "../../lib/base/error.ts";
import { parseRegistryAddress } from "../../lib/cluster/address.ts";
import { ClusterCaller } from "../../lib/cluster/cluster-caller.ts";
import { callerOf } from "../../lib/cluster/connection-pool.ts";
import type { MethodInfo } from "../../lib/mod.ts";
import { withoutSecrets } from "../../lib/transport/address.ts";
import { isRegistryAddress } from "../../lib/transport/registry-scheme.ts";
import { EXIT, exitCodeOf, markAsSent } from "../output/exit-code.ts";
import { errorFields } from "../output/messages.ts";
import { clientOptions, connectTo, withClient } from "../target/connect.ts";
import { loadSchema } from "../target/schema.ts";
import { hasSeveralAddresses, membersOf, type RpcTarget } from "../target/target.ts";
import { prefixed, runRequest } from "./retry.ts";
import {
  type Callee,
  type CallRequest,
  failedWith,
  noteUnselected,
  type Outcome,
  withTypes,
} from "./run-call.ts";

const DEFAULT_CONCURRENCY = 16;

/** One server of a group. It is connected to only for its call, so that no more are open than calls in flight. */
interface Member {
  address: string;
  open(): Promise<{ callee: Callee; schema: MethodInfo[] | undefined; close(): Promise<void> }>;
}

export interface ServerOutcome extends Outcome {
  address: string;
}

interface Broadcast {
  concurrency?: number;
  /** The servers that have not been called by then still get an outcome that says so. */
  signal?: AbortSignal;
  /** Gets each outcome as it comes. */
  onOutcome?(outcome: ServerOutcome): unknown;
}

function registeredMembers(target: RpcTarget, method: string): Promise<Member[]> {
  return withClient({ ...target, method }, async (_, options) => {
    const registry = parseRegistryAddress(target.address as string, options);
    const finder = new ClusterCaller(target.address as string, options);
    const servers = await finder.serversFor(method, {}).finally(() => finder.close());
    return servers.map(({ address }) => ({
      address,
      async open() {
        const caller = callerOf(address, registry, options);
        const call: Callee["call"] = (...request) =>
          new Promise((resolve, reject) => caller.start(...request, resolve, reject));
        return { callee: { call }, schema: options.schema, close: () => caller.close() };
      },
    }));
  });
}

/** Every address is read before any is called, so that a bad one runs nothing. */
function plainMembers(group: RpcTarget, method: string): Promise<Member[]> {
  const members = membersOf({ ...group, method }).map(async (target) => {
    const client = connectTo(target.address, await clientOptions(target));
    return {
      address: withoutSecrets(target.address as string),
      open: async () => ({
        callee: client,
        schema: await loadSchema(client, target),
        close: () => client.close(),
      }),
    };
  });
  return Promise.all(members);
}

async function callMember({ open }: Member, request: CallRequest, signal?: AbortSignal): Promise<Outcome> {
  try {
    const { callee, schema, close } = await open();
    const cancellable = { ...withTypes(request, schema), options: { ...request.options, signal } };
    return await runRequest(callee, cancellable, { signal }).finally(close);
  } catch (error) {
    return failedWith(toRpcError(error, "connection"));
  }
}

/** Resolves to the outcomes in the order of the servers. */
export async function callAll(
  group: RpcTarget,
  request: CallRequest,
  { concurrency = DEFAULT_CONCURRENCY, signal, onOutcome }: Broadcast,
): Promise<ServerOutcome[]> {
  const isRegistry = isRegistryAddress(group.address) && !hasSeveralAddresses(group);
  const members = await (isRegistry ? registeredMembers : plainMembers)(group, request.method);
  const outcomes: ServerOutcome[] = [];
  const waiting = members.entries();
  const work = async () => {
    for (const [index, member] of waiting) {
      outcomes[index] = { address: member.address, ...(await callMember(member, request, signal)) };
      noteUnselected(outcomes[index]);
      await onOutcome?.(outcomes[index]);
    }
  };
  await Promise.all(Array.from({ length: Math.min(concurrency, members.length) }, work));
  return outcomes;
}

/** A server's outcome as it is printed. */
export function serverFields({ address, result, error, failure }: ServerOutcome): Record<string, unknown> {
  const problem = failure ?? error;
  const fields = { address, ...(result !== undefined && { result }) };
  if (!problem) return fields;
  const described = Object.entries({ ...errorFields(problem), expected: failure ? undefined : true });
  return { ...fields, ...Object.fromEntries(described.filter(([, value]) => value !== undefined)) };
}

/** The failure that stands for them all. It says that nothing ran only if that is so for every server. */
export function groupFailure(outcomes: ServerOutcome[]): unknown {
  const failed = outcomes.filter(({ failure }) => failure);
  const first = failed.find(({ failure }) => exitCodeOf(failure) !== EXIT.input) ?? failed[0];
  if (!first) return undefined;
  const ranNowhere = outcomes.every(({ error }) => error && errorFields(error).outcome === "not run");
  const words = `${failed.length} of ${outcomes.length} servers failed; ${first.address}`;
  return prefixed(words, ranNowhere ? first.failure : markAsSent(first.failure));
}
