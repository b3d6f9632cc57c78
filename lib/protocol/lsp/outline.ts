import { JSONRPC2_OUTLINE } from "../jsonrpc2/outline.ts";
import type { Outline } from "../outline.ts";

export const LSP_OUTLINE: Outline = {
  name: "lsp",
  addresses: {},
  arguments: { mayBeList: true },
  calls: { features: ["oneway", "push", "contentType"] },
  reasonFor: JSONRPC2_OUTLINE.reasonFor,
};
