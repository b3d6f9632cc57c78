import type { Outline } from "../outline.ts";

export const METHOD_NOT_FOUND = -32601;

export const JSONRPC2_OUTLINE: Outline = {
  name: "jsonrpc2",
  addresses: { web: "http" },
  arguments: { mayBeList: true },
  calls: { features: ["oneway", "push", "post"] },
  reasonFor: ({ remoteCode }) => (remoteCode === METHOD_NOT_FOUND ? "not-found" : undefined),
};
