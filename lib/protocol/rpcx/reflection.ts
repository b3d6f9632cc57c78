import { typeFromText } from "../../value/notation/parse-type.ts";
import type { GoType } from "../../value/type/types.ts";
import type { ListedMethod } from "../protocol.ts";

export const REFLECTION_METHOD = "Reflection.GetServices";

const METHOD_LINE = /^type \(s \*(\w+)\) (\w+)\(ctx context\.Context, arg \*(\w*), reply \*(\w*)\) error/gm;
const GUESSED =
  "Guessed by the server from the JSON of a zero value: names and types may differ from the real ones.";

/** Reads the Go-like text of rpcx's reflection service. It names a service by its Go type, not as it was registered. */
function parseReflection(reply: unknown): ListedMethod[] | undefined {
  const text = reply instanceof Uint8Array ? new TextDecoder().decode(reply) : reply;
  if (typeof text !== "string") return undefined;
  const methods: ListedMethod[] = [];
  let sectionStart = 0;
  for (const { 1: service, 2: method, 3: args, 4: reply, index } of text.matchAll(METHOD_LINE)) {
    const section = text.slice(sectionStart, index);
    sectionStart = index;
    const typeOf = (name: string): GoType | undefined => {
      if (!name) return undefined;
      const body = new RegExp(`^type ${name} (struct \\{\\n[^]*?\\n\\})`, "m").exec(section)?.[1];
      const type = typeFromText(body ?? name);
      return body && type.kind === "struct" ? { ...type, name, doc: GUESSED } : type;
    };
    methods.push({ name: `${service}.${method}`, args: typeOf(args), reply: typeOf(reply) });
  }
  return methods.sort((a, b) => a.name.localeCompare(b.name));
}

export async function reflect(call: (method: string, args: unknown) => Promise<unknown>) {
  return parseReflection(await call(REFLECTION_METHOD, ""));
}
