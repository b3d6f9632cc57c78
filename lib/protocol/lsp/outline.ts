import type { Outline } from "../outline.ts";

export const LSP_OUTLINE: Outline = {
  name: "lsp",
  addresses: {},
  arguments: { mayBeList: true },
  calls: { features: ["oneway", "push", "contentType"] },
};
