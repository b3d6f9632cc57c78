import { canonical } from "../method-name.ts";
import type { Outline } from "../outline.ts";
import type { ReasonFor } from "../reason.ts";

const reasonFor: ReasonFor = ({ method, message }) => {
  const [, selector] = /^not found: (.*)/s.exec(message) ?? [];
  return selector !== undefined && canonical(selector) === canonical(method) ? "not-found" : undefined;
};

function outline(name: string, codecs: string[]): Outline {
  return {
    name,
    addresses: { web: "ws" },
    arguments: { positional: true, codecs },
    calls: { multiplexed: true, features: ["stream"] },
    reasonFor,
  };
}

export const QTALK_OUTLINE = outline("qtalk", ["json", "cbor"]);
export const DUPLEX_OUTLINE = outline("duplex", ["cbor", "json"]);
