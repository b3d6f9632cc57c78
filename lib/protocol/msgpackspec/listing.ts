import { isRecord } from "../../value/data/shapes.ts";
import { DESCRIBE_METHOD, type ListedMethod, type Listing, type ListingCall } from "../protocol.ts";

/** Neovim's types are not Go's, so they are given as text. */
function fromFunction(entry: unknown): ListedMethod[] {
  if (!isRecord(entry) || typeof entry.name !== "string" || !Array.isArray(entry.parameters)) return [];
  const isText = (word: unknown) => typeof word === "string";
  const words = (value: unknown) => [value].flat().filter(isText).join(" ");
  const doc = `Takes (${entry.parameters.map(words).join(", ")}) and returns ${words(entry.return_type)}.`;
  return [{ name: entry.name, doc }];
}

const NEOVIM_API: ListingCall = {
  method: "nvim_get_api_info",
  isBuiltIn: ({ remoteCode, message }) =>
    remoteCode === 0 && message === `Invalid method: ${DESCRIBE_METHOD}`,
  read(reply) {
    const api = Array.isArray(reply) ? reply[1] : undefined;
    return isRecord(api) && Array.isArray(api.functions) ? api.functions.flatMap(fromFunction) : undefined;
  },
};

export const LISTING: Listing = { calls: [NEOVIM_API] };
