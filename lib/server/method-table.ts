import { inputError } from "../base/error.ts";
import { canonical } from "../protocol/method-name.ts";
import { DESCRIBE_METHOD, type Failure } from "../protocol/protocol.ts";
import type { MethodInfo } from "../schema/method-info.ts";
import { ANY } from "../value/type/types.ts";
import { type Arity, arityOf, parameterNamesOf } from "./arity.ts";
import { type Declaration, declarationOf, type Handler, unwrapped } from "./method.ts";

export interface RegisterOptions {
  /** Also answer to the methods' bare names. One service can be the default. */
  default?: boolean;
  /** Gives a method's public name. */
  mapName?: (name: string) => string;
  /** The methods to expose, by their own names: a list or a test. */
  expose?: string[] | ((name: string) => boolean);
  /** Undeclared functions take their parameters from an array, on every protocol. */
  positional?: boolean;
  /** Gives undeclared methods the types that they have here, as `readSchema` reads them. */
  schema?: MethodInfo[];
}

export interface MethodEntry extends Declaration {
  name: string;
  /** What `unregister` knows it by: its service, or its own name. */
  owner: string;
  handler: Handler;
  self: unknown;
  /** Only an undeclared function has this. */
  arity: Arity | undefined;
  /** The names of the parameters that a caller fills. */
  names: (string | undefined)[];
  positional: boolean;
  calls: number;
}

export function infoOf(entry: MethodEntry): MethodInfo {
  const { name, args, params, reply, doc, calls, arity, positional } = entry;
  const inferred = positional ? Array(arity?.min).fill(ANY) : undefined;
  return { name, source: "server", args, params: params ?? inferred, reply, doc, calls };
}

/** The functions of an object and its classes. Getters are not run, and what every object has is left out. */
function functionsOf(service: object): Map<string, Handler> {
  const found = new Map<string, unknown>();
  const isRoot = (level: object) =>
    level === Function.prototype || (level !== service && !Object.getPrototypeOf(level));
  for (let level = service; level && !isRoot(level); level = Object.getPrototypeOf(level)) {
    for (const name of Object.getOwnPropertyNames(level)) {
      if (!found.has(name)) found.set(name, Object.getOwnPropertyDescriptor(level, name)?.value);
    }
  }
  const isPublic = (name: string) =>
    !name.startsWith("_") && !(name in Object.prototype) && name !== "toJSON";
  return new Map(
    [...found].filter(([name, value]) => isPublic(name) && isHandler(value)) as [string, Handler][],
  );
}

export function isHandler(value: unknown): value is Handler {
  return typeof value === "function" && !/^class\b/.test(Function.prototype.toString.call(value));
}

function declarationIn(schema: MethodInfo[] | undefined, name: string): Declaration | undefined {
  const info = schema?.find((each) => canonical(each.name) === canonical(name));
  if (!info?.args && !info?.params && !info?.reply) return undefined;
  return { args: info.args, params: info.params, reply: info.reply, doc: info.doc, fromSchema: true };
}

function entryFor(
  name: string,
  owner: string,
  handler: Handler,
  self: unknown,
  { positional = false, schema }: RegisterOptions = {},
): MethodEntry {
  const declaration = declarationOf(handler) ?? declarationIn(schema, name);
  const arity = declaration ? undefined : arityOf(handler);
  return {
    ...declaration,
    name,
    owner,
    handler,
    self,
    arity,
    names: parameterNamesOf(unwrapped(handler)).slice(0, declaration?.params?.length ?? arity?.max ?? 0),
    positional: positional && !declaration,
    calls: 0,
  };
}

/** The methods that a server answers to. */
export class MethodTable {
  /** Whether a generated module has registered a method. If not, no argument needs its type to be read. */
  hasAdapters = false;
  readonly #entries = new Map<string, MethodEntry>();
  readonly #fallbacks = new Map<string, MethodEntry>();
  #defaultService: string | undefined;

  addFunction(name: string, handler: Handler, options: RegisterOptions): MethodEntry[] {
    if (name === "") throw inputError("an anonymous function needs a name to be registered under");
    return this.#add(name, [entryFor(name, name, handler, undefined, options)]);
  }

  addService(name: string, service: object, options: RegisterOptions): MethodEntry[] {
    if (name === "") throw inputError("a plain object needs a name to be registered under");
    const { expose, mapName = (own: string) => own } = options;
    const functions = functionsOf(service);
    const absent = Array.isArray(expose) && expose.find((own) => !functions.has(own));
    if (absent) throw inputError(`${name} has no public method ${absent}`);
    if (options.default && this.#defaultService)
      throw inputError(`${this.#defaultService} is already the default service`);
    const entries = [...functions]
      .filter(([own]) => (Array.isArray(expose) ? expose.includes(own) : (expose?.(own) ?? true)))
      .map(([own, handler]) => entryFor(`${name}.${mapName(own)}`, name, handler, service, options));
    if (entries.length === 0) throw inputError(`the service ${name} has no methods to expose`);
    this.#add(name, entries);
    if (options.default) this.#defaultService = name;
    return entries;
  }

  addFallback(prefix: string, handler: Handler): void {
    const key = canonical(prefix).replace(/([^.])$/, "$1.");
    if (this.#fallbacks.has(key))
      throw inputError(`there is already a catch-all${prefix && ` for ${prefix}`}`);
    this.#fallbacks.set(key, { raw: true, ...entryFor(prefix, prefix, handler, undefined) });
  }

  /** Removes a service, a function, one method or a catch-all; with no name, everything. Undefined if none matched. */
  remove(name?: string): MethodEntry[] | undefined {
    const matches = (entry: MethodEntry) => name === undefined || entry.owner === name || entry.name === name;
    const [methods, fallbacks] = [this.#entries, this.#fallbacks].map((table) =>
      [...table].filter(([key, entry]) => matches(entry) && table.delete(key)).map(([, entry]) => entry),
    );
    if (!this.#hasOwner(this.#defaultService)) this.#defaultService = undefined;
    return methods.length + fallbacks.length > 0 ? methods : undefined;
  }

  /** A method of that very name, or of the default service. */
  exact(method: string): MethodEntry | undefined {
    const direct = this.#entries.get(method);
    if (direct) return direct;
    const name = canonical(method);
    const entry = this.#entries.get(name);
    if (entry || !this.#defaultService) return entry;
    return this.#entries.get(canonical(`${this.#defaultService}.${name}`));
  }

  /** What serves `method`: itself, or the catch-all with the longest prefix. */
  find(method: string): MethodEntry | undefined {
    const entry = this.exact(method);
    // Clients ping with the empty name, so no catch-all may run for it.
    if (entry || this.#fallbacks.size === 0 || method === "") return entry;
    const prefixes = [...this.#fallbacks.keys()].filter((prefix) => canonical(method).startsWith(prefix));
    return this.#fallbacks.get(prefixes.sort((a, b) => b.length - a.length)[0]);
  }

  notFound(method: string): Failure {
    const name = canonical(method);
    const service = name.slice(0, name.lastIndexOf(".") + 1);
    const hasService = service !== "" && [...this.#entries.keys()].some((known) => known.startsWith(service));
    return { reason: hasService ? "no-method" : "no-service", message: `no such method: ${method}` };
  }

  list(): MethodEntry[] {
    return [...this.#entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  #hasOwner(owner: string | undefined): boolean {
    return [...this.#entries.values()].some((entry) => entry.owner === owner);
  }

  #add(owner: string, entries: MethodEntry[]): MethodEntry[] {
    if (this.#hasOwner(owner)) throw inputError(`${owner} is already registered`);
    const keys = entries.map(({ name }) => canonical(name));
    const clash = keys.find(
      (key, index) => this.#entries.has(key) || keys.indexOf(key) < index || key === DESCRIBE_METHOD,
    );
    if (clash) throw inputError(`${clash} is already registered`);
    for (const [index, key] of keys.entries()) this.#entries.set(key, entries[index]);
    this.hasAdapters ||= entries.some(({ adapter }) => adapter);
    return entries;
  }
}
