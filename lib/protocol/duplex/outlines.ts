import type { Outline } from "../outline.ts";

function outline(name: string, codecs: string[]): Outline {
  return {
    name,
    addresses: { web: "ws" },
    arguments: { positional: true, codecs },
    calls: { multiplexed: true, features: ["stream"] },
  };
}

export const QTALK_OUTLINE = outline("qtalk", ["json", "cbor"]);
export const DUPLEX_OUTLINE = outline("duplex", ["cbor", "json"]);
