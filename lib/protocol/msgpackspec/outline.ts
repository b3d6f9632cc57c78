import type { Outline } from "../outline.ts";

export const MSGPACK_SPEC_OUTLINE: Outline = {
  name: "msgpackspec",
  addresses: {},
  arguments: { positional: true },
  calls: { features: ["oneway", "push"] },
  // These are Neovim's words.
  reasonFor: ({ method, message }) => (message === `Invalid method: ${method}` ? "not-found" : undefined),
};
