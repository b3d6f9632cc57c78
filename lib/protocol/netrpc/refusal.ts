import type { Failure } from "../protocol.ts";

/** The text that Go's net/rpc gives for a failure, whatever its codec. */
export function goErrorText(method: string, { reason, message }: Failure): string {
  if (reason !== "no-service" && reason !== "no-method") return message.toWellFormed();
  if (!method.includes(".")) return `rpc: service/method request ill-formed: ${method}`;
  return `rpc: can't find ${reason === "no-service" ? "service" : "method"} ${method}`;
}
