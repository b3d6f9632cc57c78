// What can be said of one call. The same flags serve on the command line and on a line of a script.
import type { CallOptions } from "../../lib/mod.ts";
import { parsePath } from "../../lib/value/path/syntax.ts";
import type { FlagDefinition } from "../app/command-line.ts";
import { parseMilliseconds } from "../input/flags.ts";
import { usageError } from "../output/exit-code.ts";
import type { Expectation } from "./expectation.ts";
import type { CallRequest } from "./run-call.ts";

export const CALL_FLAGS = {
  select: ["--select <path>", "take one part of the reply, such as Items[0].Name"],
  type: ["--type <type>", "the argument's Go type, such as 'struct{A uint; B []float64}'"],
  wrap: ["--no-wrap", "send the argument as the parameters themselves, not as the first of them"],
  oneway: ["--oneway", "ask for no reply (JSON-RPC, lsp, msgpackspec, rpcx)"],
  all: ["--all", "call each address that -a gives, or every active server of a registry"],
  until: [
    "--until <time>",
    "repeat the call until its checks hold, for at most this long",
    parseMilliseconds,
  ],
} satisfies Record<string, FlagDefinition>;

export interface CallFlags {
  select?: string;
  type?: CallOptions["type"];
  wrap?: boolean;
  oneway?: boolean;
  all?: boolean;
  until?: number;
}

type RequestSettings = Omit<CallRequest, "method" | "args">;

export function refuseChecksOfOneway({ options, expectation, select, until }: RequestSettings): void {
  if (options.oneway && (expectation || select || until !== undefined))
    throw usageError("a one-way call has no reply to check or select from");
}

/** All of a request but its method and argument. `own` has what a line sets for itself alone. */
export function requestSettings(
  { select, type, wrap, oneway, all, until }: CallFlags,
  expectation: Expectation,
  own?: Pick<CallOptions, "timeout" | "metadata">,
): RequestSettings {
  const options = { type, oneway, raw: wrap === false, ...own };
  const settings = { options, expectation, select: select ? parsePath(select) : undefined, all, until };
  refuseChecksOfOneway(settings);
  if (until === 0) throw usageError("--until must be more than 0");
  return settings;
}
