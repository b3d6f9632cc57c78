import { isRecord } from "../../value/data/shapes.ts";
import { declareTypes } from "../../value/notation/format-type.ts";
import { parseTypeList } from "../../value/notation/parse-type.ts";
import type { GoType } from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";

// What our server answers to `rpc.Describe`. It is JSON text with types in Go syntax, so that every codec carries it.

interface CatalogMethod {
  name: string;
  args?: string;
  params?: string[];
  reply?: string;
  doc?: string;
  calls?: number;
}

export function formatCatalog(methods: MethodInfo[]): string {
  const used = methods.flatMap(({ args, params = [], reply }) =>
    [args, ...params, reply].filter((type) => type !== undefined),
  );
  const { declarations, references } = declareTypes(used);
  const refer = (type: GoType | undefined) => type && references[used.indexOf(type)];
  const entries: CatalogMethod[] = methods.map(({ name, args, params, reply, doc, calls }) => ({
    name,
    args: refer(args),
    params: params?.map((type) => refer(type) as string),
    reply: refer(reply),
    doc,
    calls,
  }));
  return JSON.stringify({ methods: entries, types: declarations });
}

/** Undefined if the reply is not a catalog: some other server may answer to the same name. */
export function parseCatalog(reply: unknown): MethodInfo[] | undefined {
  try {
    const json = reply instanceof Uint8Array ? new TextDecoder().decode(reply) : (reply as string);
    const catalog = JSON.parse(json);
    const entries: CatalogMethod[] = catalog.methods;
    if (!entries.every((entry) => isRecord(entry) && typeof entry.name === "string")) return undefined;
    const used = entries.flatMap(({ args, params = [], reply }) =>
      [args, ...params, reply].filter((text) => text !== undefined),
    );
    const types = parseTypeList([...catalog.types, ...used].join("\n"));
    const typeOf = (text: string | undefined) => (text === undefined ? undefined : types[used.indexOf(text)]);
    return entries.map(({ name, args, params, reply, doc, calls }) => ({
      name,
      source: "server",
      args: typeOf(args),
      params: params?.map((text) => typeOf(text) as GoType),
      reply: typeOf(reply),
      doc: typeof doc === "string" ? doc : undefined,
      calls: typeof calls === "number" ? calls : undefined,
    }));
  } catch {
    return undefined;
  }
}
