// The errors for a call that has no server to go to. Each is a connection error, since a server may yet come.
import { RpcError } from "../base/error.ts";
import { didYouMean } from "../value/conform/suggest.ts";
import type { RegisteredServer } from "./layout.ts";

const MOST_NAMED = 8;

/** Which of a registry's servers will do. */
export interface ServerFilter {
  service?: string;
  group?: string;
}

export function matchesFilter(server: RegisteredServer, { service, group }: ServerFilter): boolean {
  const hasService = service === undefined || server.service === service;
  return hasService && (group === undefined || server.groups.includes(group));
}

function nameSome(names: string[], separator = ", "): string {
  const distinct = [...new Set(names)];
  const more = distinct.length > MOST_NAMED ? [`and ${distinct.length - MOST_NAMED} more`] : [];
  return [...distinct.slice(0, MOST_NAMED), ...more].join(separator);
}

/** Says why none of `listed` is both wanted and active. */
export function noServerError(registry: string, listed: RegisteredServer[], wanted: ServerFilter): RpcError {
  const { service, group } = wanted;
  const fail = (what: string, hint: string) =>
    new RpcError("connection", `the registry ${registry} lists no ${what}`, { hint });
  if (listed.length === 0) return fail("servers", "check the base path, and that the servers are running");
  const ofService = listed.filter((server) => matchesFilter(server, { service }));
  const servers = service === undefined ? "server" : `server of ${service}`;
  if (ofService.length === 0) {
    const services = listed.map((server) => server.service);
    return fail(servers, didYouMean(service ?? "", services) ?? `it has ${nameSome(services)}`);
  }
  const inGroup = group === undefined ? servers : `${servers} in the group ${group}`;
  if (ofService.some((server) => matchesFilter(server, wanted)))
    return fail(`active ${inGroup}`, "rpc list shows the state of each");
  const groups = ofService.flatMap((server) => server.groups);
  return fail(inGroup, groups.length > 0 ? `the groups are ${nameSome(groups)}` : "none is in a group");
}

/** Says why each server that was tried could not be reached. */
export function unreachableError({ service = "the cluster" }: ServerFilter, failures: RpcError[]): RpcError {
  const [first] = failures;
  // A setting that suits no server is the caller's mistake, not an outage.
  if (failures.every(({ code }) => code === "input")) return first;
  const reasons = failures.map(({ message }) => message);
  const code = failures.every((failure) => failure.code === "timeout") ? "timeout" : "connection";
  const message = `no server of ${service} can be reached: ${nameSome(reasons, "; ")}`;
  return new RpcError(code, message, { hint: first.hint, cause: first });
}
