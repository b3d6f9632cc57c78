import { ADOPT_SCHEMA, type Client } from "../../api/client.ts";
import { ofMethod, toRpcError } from "../../base/error.ts";
import type { Protocol } from "../../protocol/protocol.ts";
import { chooseCodec, loadProtocol } from "../../protocol/table/protocols.ts";
import type { MethodInfo } from "../../schema/method-info.ts";
import { snapshot } from "../../value/data/shapes.ts";
import { type ApiOptions, BoundMethod } from "./bound-method.ts";
import { membersOf } from "./members.ts";
import type { MethodOptions } from "./method-types.ts";

/** An object with a function for each method, which calls it on `client`. */
export function bindMethods(client: Client, methods: MethodInfo[], options: ApiOptions): object {
  const { protocol: wanted, codec } = client[ADOPT_SCHEMA](methods);
  const loading = loadProtocol(wanted);
  let protocol = loading instanceof Promise ? undefined : loading;

  const functionFor = (method: MethodInfo) => {
    let bound: BoundMethod | undefined;
    const callOn = (loaded: Protocol, args: unknown, settings: MethodOptions | undefined) => {
      protocol = loaded;
      bound ??= new BoundMethod(client, method, { protocol, codec: chooseCodec(protocol, codec) }, options);
      return bound.call(args, settings);
    };
    return async (args?: unknown, settings?: MethodOptions) => {
      try {
        if (protocol) return callOn(protocol, args, settings);
        // The caller may change its argument while the protocol loads.
        const copy = snapshot(args);
        return callOn(await loading, copy, settings);
      } catch (thrown) {
        throw ofMethod(toRpcError(thrown, "input"), method.name);
      }
    };
  };

  const functionsFor = (members: Map<string, MethodInfo>) =>
    Object.fromEntries([...members].map(([name, method]) => [name, functionFor(method)]));
  const { services, functions } = membersOf(methods);
  const objects = [...services].map(([name, members]) => [name, functionsFor(members)]);
  return { ...Object.fromEntries(objects), ...functionsFor(functions) };
}
