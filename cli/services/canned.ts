import { HIGHEST_MAX_DEPTH } from "../../lib/base/limits.ts";
import { looksOmitted, mapParts } from "../../lib/codec/gob/omitted-fields.ts";
import { isTime } from "../../lib/dialect/own-form.ts";
import {
  type Context,
  didYouMean,
  GobEncoder,
  type GoType,
  type MethodInfo,
  type Server,
} from "../../lib/mod.ts";
import { canonical } from "../../lib/protocol/method-name.ts";
import type { Protocol } from "../../lib/protocol/protocol.ts";
import { declare, TypedReply } from "../../lib/server/method.ts";
import { writeReply } from "../../lib/server/write-reply.ts";
import { conform } from "../../lib/value/conform/conform.ts";
import { isScalar } from "../../lib/value/conform/zero.ts";
import { isPlainObject, isRecord } from "../../lib/value/data/shapes.ts";
import { hasOperators } from "../../lib/value/match/compile.ts";
import { typeAt } from "../../lib/value/path/select.ts";
import { withoutPointers } from "../../lib/value/type/types.ts";
import { isRawJson } from "../../lib/value/well-known/table.ts";
import { parseJsonFile } from "../input/arguments.ts";
import { readFileBytes } from "../input/files.ts";
import { usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { answerFor, atPlace, type CannedAnswer, type Checks, hasDirectives } from "./canned-answer.ts";

export interface CannedOptions {
  /** They answer a server, so the schema is mostly of other methods, and need not have these. */
  isClient?: boolean;
  schema?: MethodInfo[];
  /** The protocols that the replies will be served on. A reply must fit each of them. */
  protocols?: Protocol[];
  quiet?: boolean;
}

const GUESSED_TYPES =
  "its Go type is guessed from the JSON, and a Go client fails on a time, bytes, a uint or a lower-case key; --go gives the real type";

/** Each method with its entry, whether it stands alone or under its service. */
function cannedEntries(path: string): [string, unknown][] {
  const file = parseJsonFile(readFileBytes(path), path);
  if (!isPlainObject(file)) throw usageError(`${path} must hold an object`, 'write {"Arith.Multiply": 56}');
  return Object.entries(file).flatMap(([name, entry]): [string, unknown][] => {
    const isService = !/[./]/.test(name) && isPlainObject(entry) && !hasDirectives(entry);
    return isService
      ? Object.entries(entry).map(([method, inner]) => [`${name}.${method}`, inner])
      : [[name, entry]];
  });
}

/** The server applies its own depth limit, so none applies here. */
function checkFitsGob(value: unknown, type: GoType): void {
  new GobEncoder({ maxDepth: HIGHEST_MAX_DEPTH }).encode(value, type);
}

function checkFits(value: unknown, type: GoType, protocol: Protocol): void {
  if (protocol.arguments.typed) checkFitsGob(value, type);
  else writeReply(value, type, protocol);
}

function holdsOperators(value: unknown): boolean {
  if (isPlainObject(value) && hasOperators(value)) return true;
  return (isPlainObject(value) || Array.isArray(value)) && Object.values(value).some(holdsOperators);
}

/** A pattern for a `json.RawMessage` is matched as JSON, so it must not be converted to bytes. */
function holdsRawJson(pattern: unknown, type: GoType | undefined): boolean {
  if (!type || !(isPlainObject(pattern) || Array.isArray(pattern))) return false;
  const holds = ([key, item]: [string, unknown]) => holdsRawJson(item, typeAt(type, [key]));
  return isRawJson(withoutPointers(type)) || Object.entries(pattern).some(holds);
}

/** Fits the plain parts of a pattern to their types, so that a misspelt field is refused at the start. */
function conformPattern(pattern: unknown, type: GoType | undefined): unknown {
  if (!type || (isPlainObject(pattern) && hasOperators(pattern))) return pattern;
  if (isRawJson(withoutPointers(type)) && holdsRawJson(pattern, type)) return pattern;
  if (!holdsOperators(pattern) && !holdsRawJson(pattern, type))
    return conform(pattern, type, { untagged: true });
  if (Array.isArray(pattern))
    return pattern.map((item, index) => conformPattern(item, typeAt(type, [index])));
  const entries = Object.entries(pattern as object).map(([key, item]) => {
    const inner = typeAt(type, [key]);
    // This fails with the name of the field and a hint.
    if (!inner) conform({ [key]: null }, type, { untagged: true });
    return [key, atPlace(key, () => conformPattern(item, inner))];
  });
  return Object.fromEntries(entries);
}

function conformArgsPattern(pattern: unknown, { args, params }: Partial<MethodInfo> = {}): unknown {
  if (!params) return conformPattern(pattern, args);
  if (!Array.isArray(pattern)) throw usageError("the method takes a list of parameters");
  return pattern.map((item, index) => conformPattern(item, params[index]));
}

/** The methods of one canned file. */
class CannedMethods {
  readonly #options: CannedOptions;
  readonly #schema: Map<string, MethodInfo>;
  /** The gob form of each reply that has been given. */
  readonly #sent = new WeakMap<object, TypedReply>();

  constructor(options: CannedOptions) {
    this.#options = options;
    this.#schema = new Map(options.schema?.map((info) => [canonical(info.name), info]));
  }

  handlerFor(name: string, entry: unknown) {
    const info = this.#schema.get(canonical(name));
    let listedReply = info?.reply;
    const checks: Checks = {
      pattern: (value) => conformArgsPattern(value, info),
      argsType: info?.params ?? info?.args,
      reply: (value, stated) => {
        listedReply ??= stated;
        return this.#checkReply(name, value, stated);
      },
    };
    const answer = this.#withGuessWarning(name, answerFor(entry, checks));
    const { args, params, doc } = info ?? {};
    const declaration = { args, params, doc, reply: listedReply, raw: !args, fromSchema: info !== undefined };
    return declare(declaration, async (...given: unknown[]) => {
      const context = given.pop() as Context;
      const reply = await answer(params ? given : given[0], context);
      const isGoReply = reply.type && reply.type === info?.reply && this.#isTyped(context);
      return isGoReply ? this.#withoutZeros(reply.value, reply.type) : reply;
    });
  }

  #isTyped({ connection }: Context): boolean {
    return (
      this.#options.protocols?.find(({ name }) => name === connection?.protocol)?.arguments.typed === true
    );
  }

  #withoutZeros(value: unknown, type: GoType): TypedReply {
    if (typeof value !== "object" || value === null) return new TypedReply(value, type);
    const reply = this.#sent.get(value) ?? new TypedReply(withoutZeroScalars(value, type), type);
    this.#sent.set(value, reply);
    return reply;
  }

  #checkReply(name: string, value: unknown, stated: GoType | undefined): GoType | undefined {
    if (stated) {
      checkFitsGob(value, stated);
      return stated;
    }
    const info = this.#schema.get(canonical(name));
    if (this.#options.schema && !info && !this.#options.isClient)
      throw usageError(
        "--go has no such method",
        didYouMean(name, this.#schema.keys()) ?? "give its reply a $type",
      );
    const type = info?.reply;
    if (type) for (const protocol of this.#options.protocols ?? []) checkFits(value, type, protocol);
    return type;
  }

  /** A Go client that cannot decode a reply does not tell the server, so the log alone would say that all is well. */
  #withGuessWarning(name: string, answer: CannedAnswer) {
    let mayWarn = !this.#options.quiet;
    return async (args: unknown, context: Context) => {
      const reply = await answer(args, () => context.signal);
      if (mayWarn && !reply.type && this.#isTyped(context) && typeof reply.value === "object") {
        mayWarn = false;
        note(`the reply of ${name}: ${GUESSED_TYPES}`);
      }
      return reply;
    };
  }
}

export const isCannedFile = (path: string) => /\.json[c5]?$/i.test(path);

/** Serves a JSON file of replies. With a schema, its other methods say that they have none. */
export function registerCanned(server: Server, path: string, options: CannedOptions = {}): void {
  const canned = new CannedMethods(options);
  for (const [name, entry] of cannedEntries(path))
    atPlace(`${path}, ${name}`, () => server.register(name, canned.handlerFor(name, entry)));
  if (server.methods.length === 0 || options.isClient) return;
  for (const { name, args, reply, doc } of options.schema ?? []) {
    if (server.lookup(name)) continue;
    const refuse = () => Promise.reject(new Error(`${name} has no canned reply in ${path}`));
    server.register(name, declare({ args, reply, doc, uncheckedArgs: true }, refuse));
  }
}

/**
 * A gob reply without its zero numbers, texts and times. Without types, `rpc call` prints a nil pointer to one as
 * zero. Sent as that, it would reach a Go client as a pointer to zero, where the real server gave nil.
 */
function withoutZeroScalars(reply: unknown, root: GoType): unknown {
  return mapParts(conform(reply, root), root, (part, type) => {
    if (type.kind !== "struct" || !isRecord(part)) return part;
    for (const field of type.fields) {
      const base = withoutPointers(field.type);
      const printsNilAsZero = isScalar(base) || isTime(base);
      if (printsNilAsZero && Object.hasOwn(part, field.name) && looksOmitted(part[field.name], base))
        delete part[field.name];
    }
    return part;
  });
}
