import type { CallOptions } from "../../client/options.ts";
import type { Context } from "../../server/context.ts";
import type { Input } from "../../value/notation/type-builder.ts";

declare const handler: unique symbol;

/** The options that would change what the argument or the reply is are left out. */
export type MethodOptions = Omit<CallOptions, "type" | "raw" | "oneway">;

/** For Go's `struct{}`, a handler need return nothing. */
// biome-ignore lint/suspicious/noConfusingVoidType: a function with no return statement fits only void.
type Result<Reply> = Input<Reply> | ([Reply] extends [{ [field: string]: never }] ? void : never);

type Answer<Reply> = Result<Reply> | Promise<Result<Reply>>;

/** An argument whose fields may all be left out may itself be. */
type CallParameters<Args> =
  Record<never, never> extends Input<Args>
    ? [args?: Input<Args>, options?: MethodOptions]
    : [args: Input<Args>, options?: MethodOptions];

/** A method in a module that `rpc gen ts` wrote. It rejects with an `RpcError`. */
export interface Method<Args, Reply> {
  (...call: CallParameters<Args>): Promise<Reply>;
  readonly [handler]?: (args: Args, context: Context) => Answer<Reply>;
}

/** A method that takes a list of parameters. */
export interface PositionalMethod<Params extends unknown[], Reply> {
  (
    params: { readonly [Index in keyof Params]: Input<Params[Index]> },
    options?: MethodOptions,
  ): Promise<Reply>;
  readonly [handler]?: (...params: [...Params, Context]) => Answer<Reply>;
}

/** What implements some of the methods of `Services`. */
export type Handlers<Services> = {
  [Name in keyof Services]?: typeof handler extends keyof Services[Name]
    ? NonNullable<Services[Name][typeof handler]>
    : Handlers<Services[Name]>;
};
