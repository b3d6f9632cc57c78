import type { Field } from "./types.ts";

/** One key of a struct tag: `json:"id,omitempty"` has the name `id` and the option `omitempty`. */
export interface Tag {
  name: string;
  options: string[];
  /** The whole tag is `-`. */
  skips: boolean;
}

/** The first of `keys` that the field's tag has. */
export function tagOf({ tag }: Field, ...keys: string[]): Tag | undefined {
  if (!tag) return undefined;
  const texts = new Map([...tag.matchAll(/([^\s:"]+):"([^"]*)"/g)].map(([, key, text]) => [key, text]));
  const text = keys.map((key) => texts.get(key)).find(Boolean);
  if (!text) return undefined;
  const [name, ...options] = text.split(",");
  return { name, options, skips: text === "-" };
}
