import { amend, inputError, type RpcError } from "../../base/error.ts";
import type { Probe } from "../../protocol/protocol.ts";
import { conform } from "../../value/conform/conform.ts";
import { inferType } from "../../value/conform/infer.ts";
import type { Notes } from "../../value/conform/notes.ts";
import { UnknownField, UnknownKind, Unsafe } from "../../value/data/path.ts";
import { checkExported } from "../../value/notation/parse-type.ts";
import { type GoType, typesWithin } from "../../value/type/types.ts";
import { parseCatalog } from "../listing/catalog.ts";
import { Discovery } from "../probe/discovery.ts";
import { withoutPromotedFields } from "../probe/embedding.ts";
import type { Aside, FieldFinder } from "../probe/field-finder.ts";
import { Wanted } from "../probe/samples.ts";
import { UnreadableAnswer } from "../probe/slots.ts";
import type { Argument, Given } from "./argument.ts";
import { checkPromotions, embedsPointer } from "./promotions.ts";
import { withUnknownFields } from "./unknown-fields.ts";

/** How probes reach the server. */
export interface ProbeChannel {
  /** The server's refusal of each probe. */
  ask(method: string, probes: Probe[]): Promise<string[]>;
  /** Carries probes about `method` on a connection of their own. */
  aside(method: string): Aside;
  /** Known after the first answer. */
  readonly peerDescribesItself: boolean;
  describe(method: string): Promise<unknown>;
}

/** Each probe leaves type definitions in the server's memory until the connection closes. */
const MAX_PROBES_PER_CALL = 10_000;

/** Finds the type to send an argument with, where the wire needs one: stated, from the schema, probed or inferred. */
export class TypedArguments {
  readonly #checked = new WeakSet<GoType>();
  readonly #discoveries = new Map<string, Discovery>();
  /** For the methods that are not probed; undefined where the server declares no type. */
  readonly #described = new Map<string, GoType | undefined>();

  /** The next server may be another build. */
  forget(): void {
    this.#discoveries.clear();
    this.#described.clear();
  }

  /** The argument, if it can be settled without asking the server. */
  known(given: Given): Argument | undefined {
    const { method, args, stated, source } = given;
    if (stated) return this.#asStated(given, stated);
    if (!given.probe) return typed(args, source?.args ?? inferType(args), given);
    if (this.#described.has(method))
      return typed(args, this.#described.get(method) ?? source?.args ?? inferType(args, true), given);
    const type = this.#discoveries.get(method)?.type;
    if (!type) return undefined;
    try {
      return { type, value: conform(inSourceTerms(given), type, { notes: notesAfterSource(given) }) };
    } catch {
      // The value may only be new in shape.
      given.notes.clear();
      return undefined;
    }
  }

  /** With `thorough`, what the value leaves open is asked too, for showing the type. */
  async resolve(given: Given, channel: ProbeChannel, thorough: boolean): Promise<Argument> {
    const isProbed = !given.stated && given.probe && !this.#described.has(given.method);
    const known = thorough && isProbed ? undefined : this.known(given);
    if (known) return known;
    let value: unknown;
    try {
      value = inSourceTerms(given);
    } catch (refusal) {
      return this.#overruleSource(given, refusal as RpcError, channel, thorough);
    }
    const probed = await this.#probe(given, value, channel, thorough);
    if (probed) return probed;
    given.notes.clear();
    return this.known(given) as Argument;
  }

  /** The argument's type with the fields at `paths`, and any others that a guess finds. */
  async explore(method: string, paths: string[], channel: ProbeChannel): Promise<GoType | undefined> {
    const type = await this.#discover(method, Wanted.of(paths), channel, true);
    return type && withoutPromotedFields(type, paths);
  }

  #asStated(given: Given, stated: GoType): Argument {
    if (!this.#checked.has(stated)) checkExported(stated);
    this.#checked.add(stated);
    const argument = typed(given.args, stated, given);
    if (given.source?.args) checkPromotions(argument.value, given.source.args);
    return argument;
  }

  /** Undefined if probing is of no use for this method, which is then remembered. */
  async #probe(
    given: Given,
    value: unknown,
    channel: ProbeChannel,
    thorough: boolean,
  ): Promise<Argument | undefined> {
    const { method, source } = given;
    try {
      const type = await this.#discover(method, value, channel, thorough);
      if (type) return typed(value, type, { ...given, notes: notesAfterSource(given) });
    } catch (error) {
      const sourceKnowsMore =
        error instanceof UnreadableAnswer || (error as RpcError).cause instanceof UnknownKind;
      if (!sourceKnowsMore || !source?.args)
        throw await this.#withSuggestion(error as RpcError, given, channel);
      this.#described.set(method, source.args);
      return undefined;
    }
    // A server that will not describe itself to this client will refuse the call in its own words.
    const catalog = await channel.describe(method).catch((error: RpcError) => {
      if (error.code !== "remote") throw amend(error, { sent: false });
    });
    this.#described.set(method, parseCatalog(catalog)?.[0]?.args);
    return undefined;
  }

  /** For a misspelt field, asks the server which of the names near it there are. */
  async #withSuggestion(error: RpcError, { method }: Given, channel: ProbeChannel): Promise<RpcError> {
    const { cause } = error;
    const discovery = this.#discoveries.get(method);
    if (!(cause instanceof UnknownField) || !discovery) return error;
    const slot = discovery.strayAt(String(cause.path.at(-1)), cause.typeName);
    if (!slot) return error;
    const finder = await finderOf(discovery);
    const hint = await finder.hintFor(slot, channel.aside(method));
    return hint ? amend(error, { hint }) : error;
  }

  /** The source may be out of date. If the server does not take the value either, the source explains it better. */
  async #overruleSource(
    given: Given,
    refusal: RpcError,
    channel: ProbeChannel,
    thorough: boolean,
  ): Promise<Argument> {
    const { method, args, source, notes } = given;
    // Only the source keeps a promoted field from reaching a nil pointer, which ends the server.
    if (refusal.cause instanceof Unsafe || embedsPointer(source?.args as GoType)) throw refusal;
    // Probes take a list of a uint8 enum for plain bytes, which would carry a wrong name as JSON text.
    if ([...typesWithin(source?.args as GoType)].some((type) => type.kind === "bytes" && type.item))
      throw refusal;
    notes.clear();
    try {
      const type = (await this.#discover(method, args, channel, thorough)) as GoType;
      const value = conform(args, type, { notes });
      notes.add(() => `the server takes what the schema of ${method} does not (${refusal.message})`);
      return { type, value };
    } catch {
      throw refusal;
    }
  }

  /** Undefined if the server turns out to describe itself. */
  async #discover(
    method: string,
    value: unknown,
    channel: ProbeChannel,
    thorough: boolean,
  ): Promise<GoType | undefined> {
    const discovery = this.#discoveries.get(method) ?? new Discovery();
    // Until all its answers are in, what it holds may be wrong.
    this.#discoveries.delete(method);
    const finder = value instanceof Wanted ? await finderOf(discovery) : undefined;
    finder?.begin();
    for (let asked = 0; ; ) {
      discovery.thorough = thorough;
      discovery.walk(value);
      const count = await discovery.questions.send((probes) => {
        if (asked + probes.length > MAX_PROBES_PER_CALL) throw tooManyProbes();
        return channel.ask(method, probes);
      });
      // Our own server reads any type, so probes tell nothing more about it.
      if (channel.peerDescribesItself) return undefined;
      if (count === 0 && !(await finder?.search(channel.aside(method)))) break;
      asked += count;
    }
    this.#discoveries.set(method, discovery);
    return discovery.type;
  }
}

/** The list of names is large, so it is loaded only now. */
async function finderOf(discovery: Discovery): Promise<FieldFinder> {
  discovery.finder ??= new (await import("../probe/field-finder.ts")).FieldFinder();
  return discovery.finder;
}

function typed(value: unknown, known: GoType, how: { allowUnknownFields: boolean; notes?: Notes }): Argument {
  const type = how.allowUnknownFields ? withUnknownFields(known, value) : known;
  return { type, value: conform(value, type, { notes: how.notes }) };
}

/** The schema settles spellings, tags and formats. The server is still asked, since the schema may be out of date. */
function inSourceTerms({ args, source, allowUnknownFields, notes }: Given): unknown {
  if (!source?.args || (args === undefined && source.args.kind !== "opaque")) return args;
  const onUnknownField = allowUnknownFields ? () => {} : undefined;
  return conform(args, source.args, { untagged: true, encodesOpaque: true, onUnknownField, notes });
}

const wholeTypes = new WeakMap<GoType, boolean>();

/** A value that the schema has checked whole is no longer as it was written, and needs no second remark. */
function notesAfterSource({ source, notes }: Given): Notes | undefined {
  if (!source?.args) return notes;
  if (!wholeTypes.has(source.args))
    wholeTypes.set(
      source.args,
      [...typesWithin(source.args)].every(({ kind }) => kind !== "unknown"),
    );
  return wholeTypes.get(source.args) ? undefined : notes;
}

function tooManyProbes(): RpcError {
  return inputError(
    `learning this argument's type would take over ${MAX_PROBES_PER_CALL} probes`,
    "state it with --type",
  );
}
