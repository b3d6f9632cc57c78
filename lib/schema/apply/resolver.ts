import { amend, type RpcError } from "../../base/error.ts";
import { cached } from "../../base/maps.ts";
import type { Identifier } from "../../dialect/dialect.ts";
import { fromWire } from "../../dialect/from-wire.ts";
import type { Protocol } from "../../protocol/protocol.ts";
import { Notes } from "../../value/conform/notes.ts";
import { didYouMean } from "../../value/conform/suggest.ts";
import { isConstant, markConstant } from "../../value/data/constant.ts";
import { parseType } from "../../value/notation/parse-type.ts";
import type { GoType } from "../../value/type/types.ts";
import type { MethodInfo } from "../method-info.ts";
import type { Argument, Given } from "./argument.ts";
import { type ProbeChannel, TypedArguments } from "./typed-arguments.ts";
import { UntypedArguments } from "./untyped-arguments.ts";

interface CallSettings {
  type?: GoType | string;
  probe?: boolean;
  allowUnknownFields?: boolean;
  raw?: boolean;
  /** The call is one of the client's own questions. */
  isQuestion?: boolean;
}

interface Settings extends CallSettings {
  schema?: MethodInfo[];
  codec?: string;
  onNote?: (message: string) => void;
}

const MAX_PARSED_TYPES = 256;

/** Decides what a call sends: from a stated type, the schema, what the server revealed, or the value alone. */
export class ArgumentResolver {
  hasSchema = false;
  readonly #settings: Settings;
  #stated = new Map<string, MethodInfo>();
  /** The names that the schema has twice, so that it cannot tell their types. */
  #ambiguous = new Set<string>();
  readonly #parsed = new Map<string, GoType>();
  readonly #typed = new TypedArguments();
  #untyped: UntypedArguments | undefined;
  /** The last call with a constant argument, and the argument that it resolved to. */
  #lastConstant: { method: string; args: unknown; settings: CallSettings; argument: Argument } | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.useSchema(settings.schema);
  }

  useSchema(schema: MethodInfo[] | undefined): void {
    this.#stated = new Map();
    this.#ambiguous = new Set();
    for (const method of schema ?? []) {
      if (this.#stated.has(method.name)) this.#ambiguous.add(method.name);
      this.#stated.set(method.name, method);
    }
    this.hasSchema = this.#stated.size > 0;
    this.forget();
  }

  /** The next server may be another build. */
  forget(): void {
    this.#lastConstant = undefined;
    this.#typed.forget();
    this.#untyped?.forget();
  }

  stated(method: string): MethodInfo | undefined {
    return this.#ambiguous.has(method) ? undefined : this.#stated.get(method);
  }

  /** The argument, if it can be settled without asking the server. */
  known(protocol: Protocol, method: string, args: unknown, settings: CallSettings): Argument | undefined {
    const last = this.#lastConstant;
    if (last && last.args === args && last.method === method && last.settings === settings)
      return last.argument;
    const given = this.#given(method, args, settings);
    const argument = (protocol.arguments.typed ? this.#typed : this.#untypedFor(protocol)).known(given);
    if (!argument) return undefined;
    this.#emitNotes(protocol, given, settings);
    if (isConstant(args)) {
      markConstant(argument.value);
      this.#lastConstant = { method, args, settings, argument };
    }
    return argument;
  }

  async resolve(
    protocol: Protocol,
    method: string,
    args: unknown,
    settings: CallSettings,
    channel: ProbeChannel & Identifier,
    thorough: boolean,
  ): Promise<Argument> {
    const given = this.#given(method, args, settings);
    const argument = protocol.arguments.typed
      ? await this.#typed.resolve(given, channel, thorough)
      : await this.#untypedFor(protocol).resolve(given, channel);
    this.#emitNotes(protocol, given, settings);
    return argument;
  }

  /** The argument's type with the fields at `paths`, and any others that a guess finds. */
  explore(method: string, paths: string[], channel: ProbeChannel): Promise<GoType | undefined> {
    return this.#typed.explore(method, paths, channel);
  }

  refineReply(protocol: Protocol | undefined, method: string, reply: unknown): unknown {
    const type = this.stated(method)?.reply;
    if (!type || !protocol) return reply;
    return protocol.arguments.typed
      ? fromWire(reply, type, [])
      : this.#untypedFor(protocol).refineReply(reply, type);
  }

  /** Adds "did you mean" to the refusal of a method that the schema lacks too. */
  explainError(method: string, error: RpcError): RpcError {
    const hint = error.reason && !this.#stated.has(method) && didYouMean(method, this.#stated.keys());
    return hint ? amend(error, { hint }) : error;
  }

  #given(method: string, args: unknown, call: CallSettings): Given {
    return {
      method,
      args,
      stated: call.type === undefined ? undefined : this.#parse(call.type),
      source: this.hasSchema ? this.stated(method) : undefined,
      probe: call.probe ?? this.#settings.probe ?? true,
      allowUnknownFields: call.allowUnknownFields ?? this.#settings.allowUnknownFields ?? false,
      raw: call.raw === true,
      notes: new Notes(),
    };
  }

  #emitNotes(protocol: Protocol, { method, stated, source, probe, notes }: Given, call: CallSettings): void {
    const { onNote } = this.#settings;
    if (!onNote || call.isQuestion) return;
    if (this.hasSchema && !source && !stated) {
      const checked =
        protocol.arguments.typed && probe ? "only probes checked its argument" : "nothing was checked";
      onNote(
        this.#ambiguous.has(method)
          ? `the schema has more than one ${method}, so ${checked}; give --go the server's package alone`
          : `the schema has no method ${method}, so ${checked}`,
      );
    }
    if (notes.size > 0) for (const message of notes.messages()) onNote(message);
  }

  #untypedFor(protocol: Protocol): UntypedArguments {
    this.#untyped ??= new UntypedArguments(protocol, this.#settings.codec);
    return this.#untyped;
  }

  #parse(type: GoType | string): GoType {
    if (typeof type !== "string") return type;
    if (this.#parsed.size > MAX_PARSED_TYPES) this.#parsed.clear();
    return cached(this.#parsed, type, () => parseType(type));
  }
}
