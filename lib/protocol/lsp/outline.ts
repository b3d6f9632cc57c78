import type { Outline } from "../outline.ts";

export const LSP_OUTLINE: Outline = {
  name: "lsp",
  addresses: {},
  arguments: {},
  calls: { features: ["oneway", "push", "contentType"] },
};
