import type { RpcError } from "../base/error.ts";
import { GREETING } from "../schema/probe/build-probe.ts";
import type { Connection } from "./connection.ts";

/** What a server at a bare address turned out to be. Only a raw one that stays keeps the connection. */
export type Finding =
  { kind: "raw" } | { kind: "http" } | { kind: "hung up"; afterRefusal: boolean; loss: RpcError };

/**
 * Sends two requests that name no method. A raw server refuses both, and the second refusal shows that it stays
 * on the line; an HTTP server answers in HTTP. Fails if the server does anything else but hang up.
 */
export async function askRawOrHttp(
  connection: Connection,
  sendAlong?: (on: Connection) => void,
): Promise<Finding> {
  const greetings = Promise.allSettled([connection.probe("", GREETING), connection.probe("", GREETING)]);
  sendAlong?.(connection);
  const [first, second] = await greetings;
  if (second.status === "fulfilled") return { kind: "raw" };
  if (connection.answeredHttp) return { kind: "http" };
  if (second.reason.code !== "connection") throw second.reason;
  return { kind: "hung up", afterRefusal: first.status === "fulfilled", loss: second.reason };
}
