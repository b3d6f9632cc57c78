import type { Reason } from "../base/error.ts";

/** A server's error, and the method that it answers. */
export interface Refusal {
  method: string;
  message: string;
  remoteCode?: number;
}

export type ReasonFor = (refusal: Refusal) => Reason | undefined;

/** Reads net/rpc's words for a name that it lacks. Its relatives pass them on, some inside words of their own. */
export function readNetRpcRefusal(text: string): { reason: Reason; name: string } | undefined {
  const [, words, name] =
    /(can't find service|can't find method|request ill-formed):? ?"?(.*)/s.exec(text) ?? [];
  return words ? { reason: words === "can't find method" ? "no-method" : "no-service", name } : undefined;
}

/** The words must name the method that was called, since a method may return the refusal of one that it called. */
export const netRpcReason: ReasonFor = ({ method, message }) => {
  const { reason, name } = readNetRpcRefusal(message) ?? {};
  return name?.startsWith(method) && !/^[\w.]/.test(name.slice(method.length)) ? reason : undefined;
};
