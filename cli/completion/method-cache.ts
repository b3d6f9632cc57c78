import type { Client, GoType, MethodInfo } from "../../lib/mod.ts";
import { outlineOf } from "../../lib/protocol/table/protocols.ts";
import { isPlainObject } from "../../lib/value/data/shapes.ts";
import type { Step } from "../../lib/value/path/syntax.ts";

export interface FieldInfo {
  name: string;
  type?: GoType;
  /** It has fields of its own. */
  nested: boolean;
}

const MAX_SAMPLES = 8;
const MAX_HOPS = 32;
const LOOKUP_TIMEOUT_MS = 1500;
/** Thousands of field names are tried for each struct, and only once. */
const SWEEP_TIMEOUT_MS = 5000;

/** The struct that `type` is, or points to, or is a list of. */
function structIn(root: GoType | undefined): (GoType & { kind: "struct" }) | undefined {
  let type = root;
  for (let hops = 0; type && type.kind !== "map" && "elem" in type && hops < MAX_HOPS; hops++)
    type = type.elem;
  return type?.kind === "struct" ? type : undefined;
}

function typeAtKeys(root: GoType | undefined, keys: string[]): GoType | undefined {
  return keys.reduce((type, key) => {
    if (type?.kind === "map") return type.elem;
    const fields = structIn(type)?.fields ?? [];
    const inAnyCase = fields.find(({ name }) => name.toLowerCase() === key.toLowerCase());
    return (fields.find(({ name }) => name === key) ?? inAnyCase)?.type;
  }, root);
}

function objectsAt(values: unknown[], keys: string[]): Record<string, unknown>[] {
  const objects = values
    .flatMap((value) => (Array.isArray(value) ? value.slice(0, MAX_SAMPLES) : [value]))
    .filter(isPlainObject);
  if (keys.length === 0) return objects;
  const children = objects.map((object) => object[keys[0]]);
  return objectsAt(children, keys.slice(1));
}

/** Ranks a type: one with structure is above a bare name, and a complete one is above what probes have found. */
function completeness(type: GoType | undefined): number {
  if (!type) return 0;
  if (type.kind === "unknown") return 1;
  const struct = structIn(type);
  return struct?.partial ? 2 + struct.fields.length : Number.POSITIVE_INFINITY;
}

/** The methods of one server, gathered for completion from its listing, Go source, probes and earlier calls. */
export class MethodCache {
  readonly methods = new Map<string, MethodInfo>();
  readonly #client: Client | undefined;
  readonly #samples = new Map<string, unknown[]>();
  readonly #asked = new Map<string, Promise<void>>();
  #reflected: string[] = [];

  /** Without a client, it holds only what is added to it. */
  constructor(client?: Client) {
    this.#client = client;
  }

  static of(methods: MethodInfo[] = []): MethodCache {
    const methodCache = new MethodCache();
    for (const method of methods) methodCache.add(method);
    return methodCache;
  }

  add(method: MethodInfo): void {
    const known = this.methods.get(method.name);
    const args = completeness(method.args) >= completeness(known?.args) ? method.args : known?.args;
    this.methods.set(method.name, {
      ...method,
      args,
      params: method.params ?? known?.params,
      reply: method.reply ?? known?.reply,
      doc: method.doc ?? known?.doc,
    });
  }

  /** Takes the methods of the executable that listens now, in place of those of the one before. */
  replaceReflected(methods: MethodInfo[]): void {
    for (const name of this.#reflected) this.methods.delete(name);
    this.#reflected = methods.map(({ name }) => name);
    for (const method of methods) this.add(method);
  }

  remember(name: string, args: unknown): void {
    this.#samples.set(name, [args, ...(this.#samples.get(name) ?? [])].slice(0, MAX_SAMPLES));
    if (!this.methods.has(name)) this.add({ name, source: "probes" });
  }

  /** Asks the server for its methods, once. It never fails: a server need not have a list. */
  loadList(): Promise<void> {
    return this.#once("", async () => {
      for (const method of (await this.#client?.list({ timeout: LOOKUP_TIMEOUT_MS })) ?? []) this.add(method);
    });
  }

  /** Probes the server for a method's fields, once, unless they are all known. */
  async loadFields(name: string): Promise<void> {
    await this.loadList();
    const source = this.methods.get(name)?.source;
    const client = this.#client;
    if (!client || !outlineOf(client.protocol).arguments.typed || source === "go" || source === "server")
      return;
    await this.#once(name, async () =>
      this.add(await client.describe(name, [], { timeout: SWEEP_TIMEOUT_MS })),
    );
  }

  /** Makes the next lookups ask again, since a restarted server may have other methods. */
  expireLookups(): void {
    this.#asked.clear();
  }

  fieldsAt(method: string, path: Step[]): FieldInfo[] {
    const keys = path.filter((step) => typeof step === "string");
    const fields = new Map<string, FieldInfo>();
    for (const object of objectsAt(this.#samples.get(method) ?? [], keys)) {
      for (const name of Object.keys(object).slice(0, 200))
        fields.set(name.toLowerCase(), { name, nested: isPlainObject(object[name]) });
    }
    for (const { name, type } of structIn(typeAtKeys(this.methods.get(method)?.args, keys))?.fields ?? []) {
      const base = type.kind === "pointer" ? type.elem : type;
      fields.delete(name.toLowerCase());
      fields.set(name, { name, type, nested: base.kind === "struct" });
    }
    return [...fields.values()];
  }

  #once(key: string, ask: () => Promise<void>): Promise<void> {
    const asking = this.#asked.get(key) ?? ask().catch(() => {});
    this.#asked.set(key, asking);
    return asking;
  }
}
