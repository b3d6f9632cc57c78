import type { Protocol } from "../protocol/protocol.ts";
import type { BinaryFormat } from "../value/conform/wire-forms.ts";
import type { Infer, Input } from "../value/notation/type-builder.ts";
import type { GoType } from "../value/type/types.ts";
import type { Context } from "./context.ts";

export type Handler = (...args: never[]) => unknown;

/** Stands between the wire and the handlers of a generated module, whose values have one shape on every protocol. */
export interface ValueAdapter {
  /** Fails with an input error. There is no protocol for `Server.invoke`. */
  readArgument(value: unknown, type: GoType, protocol: Protocol | undefined, dialect?: BinaryFormat): unknown;
  prepareReply(value: unknown, type: GoType, protocol: Protocol, dialect?: BinaryFormat): unknown;
}

export interface Declaration {
  args?: GoType;
  params?: GoType[];
  reply?: GoType;
  doc?: string;
  /** On qtalk and duplex, take the argument as it came instead of as a list of parameters. */
  raw?: boolean;
  /** `args` is only for listings: the handler gets the argument as it was decoded. */
  uncheckedArgs?: boolean;
  /** The types are a Go program's own, so a reply follows their tags and methods as that program's would. */
  fromSchema?: boolean;
  adapter?: ValueAdapter;
}

/** A handler's result, with a Go type for this one reply. */
export class TypedReply {
  readonly value: unknown;
  readonly type: GoType | undefined;

  constructor(value: unknown, type: GoType | undefined) {
    this.value = value;
    this.type = type;
  }
}

/** Shared by every copy of this library that a program loads. */
const DECLARATION = Symbol.for("netrpc-cli.declaration");
const WRAPPED = Symbol.for("netrpc-cli.wrapped");

type HandlerResult<Reply> = Input<Reply> | Promise<Input<Reply>> | AsyncIterable<Input<Reply>>;
type InferEach<Params> = { [Index in keyof Params]: Infer<Params[Index]> };

/**
 * Declares a handler's Go types. They type the handler, fill in the fields that a caller omits, and fix
 * what Go sees on the wire. With `params` it takes a list of parameters, then the context.
 *
 * @example method({ args: t.struct({ A: t.int, B: t.int }), reply: t.int }, ({ A, B }) => A * B)
 */
export function method<Params extends GoType[], Reply = unknown>(
  declaration: { params: [...Params]; reply?: GoType<Reply>; doc?: string },
  handler: (...params: [...InferEach<Params>, Context]) => HandlerResult<NoInfer<Reply>>,
): typeof handler;
export function method<Args = unknown, Reply = unknown>(
  declaration: { args?: GoType<Args>; reply?: GoType<Reply>; doc?: string; raw?: boolean },
  handler: (args: NoInfer<Args>, context: Context) => HandlerResult<NoInfer<Reply>>,
): typeof handler;
export function method(declaration: Declaration, handler: Handler): Handler {
  return declare(declaration, handler);
}

/** As `method`, for declarations that are made at run time. `self` is the handler's `this`, if not its service. */
export function declare(declaration: Declaration, handler: Handler, self?: object): Handler {
  // A wrapper, so that one function can be declared twice.
  function declared(this: unknown, ...params: never[]) {
    return handler.apply(self ?? this, params);
  }
  Object.defineProperty(declared, "name", { value: handler.name });
  return Object.assign(declared, { [DECLARATION]: declaration, [WRAPPED]: handler });
}

export function declarationOf(handler: Handler): Declaration | undefined {
  return (handler as { [DECLARATION]?: Declaration })[DECLARATION];
}

/** The function as its author wrote it. */
export function unwrapped(handler: Handler): Handler {
  return (handler as { [WRAPPED]?: Handler })[WRAPPED] ?? handler;
}
