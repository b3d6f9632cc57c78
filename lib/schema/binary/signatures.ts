import type { Descriptor } from "./descriptors.ts";

/** The forms of function that an RPC library serves. */
export type Shape = "plain" | "context" | "request" | "birpc" | "callback";

export interface Signature {
  shape: Shape;
  args: Descriptor;
  /** Undefined where the reply goes to a callback, which takes any type. */
  reply: Descriptor | undefined;
}

/** The shapes that have a parameter before the argument: rpcx's, gorilla/rpc's and birpc's. */
const BY_FIRST_PARAMETER = new Map<string, Shape>([
  ["context.Context", "context"],
  ["*http.Request", "request"],
  ["*context.Context", "birpc"],
]);

/** Delve's methods that answer later are `func(args A, callback RPCCallback)`. */
const CALLBACK = "service.RPCCallback";

/** Undefined unless the function is `func([first,] args A, reply *R) error`, or takes a callback. */
export function signatureOf(type: Descriptor): Signature | undefined {
  const { inputs, outputs } = type.parameters;
  if (inputs.length === 2 && inputs[1].text === CALLBACK && outputs.length === 0)
    return { shape: "callback", args: inputs[0], reply: undefined };
  if (outputs.length !== 1 || outputs[0].text !== "error") return undefined;
  const [args, reply] = inputs.slice(-2);
  if (reply?.kind !== "pointer" || inputs.length > 3 || BY_FIRST_PARAMETER.has(args.text)) return undefined;
  const shape = inputs.length === 2 ? "plain" : BY_FIRST_PARAMETER.get(inputs[0].text);
  return shape && { shape, args, reply };
}
