import { amend, inputError, type RpcError } from "../error.ts";
import type { Probe, Protocol } from "../protocol/protocol.ts";
import { conform } from "../value/conform.ts";
import { inferType } from "../value/infer.ts";
import { checkExported, parseType } from "../value/parse-type.ts";
import { UnknownKind } from "../value/path.ts";
import { mapLeaves } from "../value/shapes.ts";
import { didYouMean } from "../value/suggest.ts";
import type { GoType } from "../value/types.ts";
import { Untyped } from "../value/wrappers.ts";
import { parseCatalog } from "./catalog.ts";
import { Discovery, UnreadableAnswer } from "./discovery.ts";
import type { MethodInfo } from "./method-info.ts";
import { refineReply, type WireStyle } from "./refine-reply.ts";
import { Wanted } from "./samples.ts";
import { withUnknownFields } from "./unknown-fields.ts";
import { applyWireNames } from "./wire-names.ts";

/** An argument ready to encode. */
export interface Argument {
  value: unknown;
  /** Absent on a protocol that carries no types, unless one was stated. */
  type?: GoType;
}

/** How a resolver reaches the server. */
export interface ProbeChannel {
  /** The server's refusal of each probe. */
  ask(method: string, probes: Probe[]): Promise<string[]>;
  /** Known after the first answer. */
  readonly peerDescribesItself: boolean;
  describe(method: string): Promise<unknown>;
}

interface Options {
  type?: GoType | string;
  probe?: boolean;
  allowUnknownFields?: boolean;
  schema?: MethodInfo[];
  codec?: string;
}

/** Each probe leaves type definitions in the server's memory until the connection closes. */
const MAX_PROBES_PER_CALL = 10_000;
const MAX_PARSED_TYPES = 256;

/** Decides what a call sends: from a stated type, Go source, what the server revealed, or the value alone. */
export class ArgumentResolver {
  readonly hasSchema: boolean;
  readonly #defaults: Options;
  readonly #stated: Map<string, MethodInfo>;
  readonly #parsed = new Map<string, GoType>();
  readonly #checked = new WeakSet<GoType>();
  readonly #discoveries = new Map<string, Discovery>();
  /** From a server that describes itself; undefined where it declares no type. */
  readonly #described = new Map<string, GoType | undefined>();

  constructor(defaults: Options) {
    this.#defaults = defaults;
    this.#stated = new Map(defaults.schema?.map((method) => [method.name, method]));
    this.hasSchema = this.#stated.size > 0;
  }

  /** The next server may be another build. */
  forget(): void {
    this.#discoveries.clear();
    this.#described.clear();
  }

  stated(method: string): MethodInfo | undefined {
    return this.#stated.get(method);
  }

  /** The argument, if it can be settled without asking the server. */
  known(protocol: Protocol, method: string, args: unknown, options: Options): Argument | undefined {
    const lenient = options.allowUnknownFields ?? this.#defaults.allowUnknownFields ?? false;
    const stated = options.type === undefined ? undefined : this.#parse(options.type);
    const source = this.hasSchema ? this.stated(method) : undefined;
    if (!protocol.typed) return this.#untyped(protocol, args, stated, source, lenient);
    if (stated) {
      if (!this.#checked.has(stated)) checkExported(stated);
      this.#checked.add(stated);
      return typed(args, stated, lenient);
    }
    if (!(options.probe ?? this.#defaults.probe ?? true))
      return typed(args, source?.args ?? inferType(args), lenient);
    const type = this.#discoveries.get(method)?.type;
    if (!type) {
      if (!this.#described.has(method)) return undefined;
      return typed(args, this.#described.get(method) ?? source?.args ?? inferType(args, true), lenient);
    }
    try {
      return { type, value: conform(source ? inSourceTerms(args, source, lenient) : args, type) };
    } catch {
      // The value may only be new in shape.
      return undefined;
    }
  }

  async resolve(
    protocol: Protocol,
    method: string,
    args: unknown,
    options: Options,
    channel: ProbeChannel,
    thorough: boolean,
  ) {
    const known = this.known(protocol, method, args, options);
    if (known && !(thorough && known.type === this.#discoveries.get(method)?.type && known.type))
      return known;
    const lenient = options.allowUnknownFields ?? this.#defaults.allowUnknownFields ?? false;
    const source = this.stated(method);
    let value = args;
    try {
      if (source) value = inSourceTerms(args, source, lenient);
    } catch (refusal) {
      // The source may be out of date. If the server does not take the value either, the source explains it better.
      const type = await this.#discover(method, args, channel, thorough).catch(() => undefined);
      if (!type || !fitsType(args, type)) throw refusal;
      return typed(args, type, lenient);
    }
    try {
      const type = await this.#discover(method, value, channel, thorough);
      if (type) return typed(value, type, lenient);
    } catch (error) {
      const sourceKnowsMore =
        error instanceof UnreadableAnswer || (error as RpcError).cause instanceof UnknownKind;
      if (!sourceKnowsMore || !source?.args) throw error;
      this.#described.set(method, source.args);
      this.#discoveries.delete(method);
      return typed(args, source.args, lenient);
    }
    // A server that will not describe itself to this client will refuse the call in its own words.
    const catalog = await channel
      .describe(method)
      .catch((error) =>
        error.code === "remote" ? undefined : Promise.reject(amend(error, { sent: false })),
      );
    this.#described.set(method, parseCatalog(catalog)?.[0]?.args);
    return this.known(protocol, method, args, options) as Argument;
  }

  /** The argument's type with the fields at `paths`, and any others that a guess finds. */
  explore(method: string, paths: string[], channel: ProbeChannel): Promise<GoType | undefined> {
    return this.#discover(method, Wanted.of(paths), channel, true);
  }

  refineReply(protocol: Protocol | undefined, method: string, reply: unknown): unknown {
    const type = this.stated(method)?.reply;

    return type ? refineReply(reply, type, this.#styleOf(protocol)) : reply;
  }

  /** Adds "did you mean" to the refusal of a method that the schema lacks too. */
  explainError(method: string, error: RpcError): RpcError {
    const hint = error.code === "remote" && !this.stated(method) && didYouMean(method, this.#stated.keys());
    return hint && /find|found|unknown|ill-formed/i.test(error.message) ? amend(error, { hint }) : error;
  }

  /** Undefined if the server turns out to describe itself. */
  async #discover(
    method: string,
    value: unknown,
    channel: ProbeChannel,
    thorough: boolean,
  ): Promise<GoType | undefined> {
    const discovery = this.#discoveries.get(method) ?? new Discovery();
    for (let asked = 0; ; ) {
      discovery.thorough = thorough;
      discovery.walk(value);
      const count = await discovery.questions.send((probes) => {
        if (asked + probes.length > MAX_PROBES_PER_CALL) throw tooManyProbes();
        return channel.ask(method, probes);
      });
      // Our own server reads any type, so probes tell nothing more about it.
      if (channel.peerDescribesItself) return undefined;
      if (count === 0) break;
      asked += count;
    }
    this.#discoveries.set(method, discovery);
    return discovery.type;
  }

  #untyped(
    protocol: Protocol,
    args: unknown,
    stated: GoType | undefined,
    source: MethodInfo | undefined,
    lenient: boolean,
  ) {
    const naming = { ...this.#styleOf(protocol), allowUnknownFields: lenient };
    const type = stated ?? source?.args;
    const params = stated ? undefined : source?.params;
    let value = args;
    if (protocol.positional && Array.isArray(args) && (params || type)) {
      const types = params ?? [type as GoType];
      value = args.map((item, index) => (types[index] ? applyWireNames(item, types[index], naming) : item));
    } else if (type) value = applyWireNames(args, type, naming);
    return { type, value: mapLeaves(value, (leaf) => (leaf instanceof Untyped ? leaf.guess : leaf)) };
  }

  #styleOf(protocol: Protocol | undefined): WireStyle {
    return {
      tags: protocol?.fieldTags?.(this.#defaults.codec) ?? [],
      textIsBytes: protocol?.textIsBytes === true,
    };
  }

  #parse(type: GoType | string): GoType {
    if (typeof type !== "string") return type;
    if (this.#parsed.size > MAX_PARSED_TYPES) this.#parsed.clear();
    if (!this.#parsed.has(type)) this.#parsed.set(type, parseType(type));
    return this.#parsed.get(type) as GoType;
  }
}

function fitsType(value: unknown, type: GoType): boolean {
  try {
    conform(value, type);
    return true;
  } catch {
    return false;
  }
}

function typed(value: unknown, known: GoType, lenient: boolean): Argument {
  const type = lenient ? withUnknownFields(known, value) : known;
  return { type, value: conform(value, type) };
}

/** Go source settles spellings and `json` tags. The server is still asked, since the source may be out of date. */
function inSourceTerms(value: unknown, { args }: MethodInfo, lenient: boolean): unknown {
  if (!args || value === undefined) return value;
  return conform(value, args, { untagged: true, onUnknownField: lenient ? () => {} : undefined });
}

function tooManyProbes(): RpcError {
  return inputError(
    `learning this argument's type would take over ${MAX_PROBES_PER_CALL} probes`,
    "state it with --type",
  );
}
