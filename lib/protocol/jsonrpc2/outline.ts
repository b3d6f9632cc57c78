import type { Outline } from "../outline.ts";

export const JSONRPC2_OUTLINE: Outline = {
  name: "jsonrpc2",
  addresses: { web: "http" },
  arguments: { mayBeList: true },
  calls: { features: ["oneway", "push", "post"] },
};
