import type { Server } from "../../api/server.ts";
import { inputError } from "../../base/error.ts";
import { fromWire } from "../../dialect/from-wire.ts";
import { splitName } from "../../protocol/method-name.ts";
import type { MethodInfo } from "../../schema/method-info.ts";
import { declare, type Handler, type ValueAdapter } from "../../server/method.ts";
import { didYouMean } from "../../value/conform/suggest.ts";
import { located } from "../../value/data/path.ts";
import { type ApiOptions, checkProtocol } from "./bound-method.ts";
import { decodersOn } from "./forms.ts";
import { byGoNames } from "./go-names.ts";
import { membersOf } from "./members.ts";
import { ValueReader } from "./read-value.ts";

type Implementation = Record<string, unknown>;

function adapterFor(method: MethodInfo, options: ApiOptions): ValueAdapter {
  return {
    readArgument(value, type, protocol, dialect) {
      if (protocol) checkProtocol(method, protocol.name, options);
      const decoders = protocol ? decodersOn(protocol, dialect ?? "json", type) : [];
      const reader = new ValueReader(decoders, options.bigint !== false);
      try {
        return reader.read(fromWire(value ?? null, type, decoders), type);
      } catch (thrown) {
        throw located(thrown);
      }
    },
    prepareReply: (value, type, protocol, dialect) =>
      byGoNames(type, decodersOn(protocol, dialect ?? "json", type))(value),
  };
}

/** A class may have helpers of its own, but in a plain object any other name is a mistake. */
function checkNames(implementation: Implementation, names: string[], holder: string): void {
  const isPlain = Object.getPrototypeOf(implementation) === Object.prototype;
  const isStray = ([name, value]: [string, unknown]) =>
    !names.includes(name) && (holder === "" || typeof value === "function");
  const [stray] = (isPlain && Object.entries(implementation).find(isStray)) || [];
  if (stray !== undefined)
    throw inputError(
      `the module has no ${holder ? `method ${holder}.` : "service "}${stray}`,
      didYouMean(stray, names),
    );
}

/** The functions that `implementation` has for `members`, declared with their types, by their methods' full names. */
function declaredIn(implementation: Implementation, members: Map<string, MethodInfo>, options: ApiOptions) {
  const declared = new Map<string, Handler>();
  for (const [name, method] of members) {
    const handler = implementation[name];
    if (handler === undefined) continue;
    if (typeof handler !== "function") throw inputError(`the handler of ${method.name} is not a function`);
    const { args, params, reply } = method;
    const declaration = { args, params, reply, fromSchema: true, adapter: adapterFor(method, options) };
    declared.set(method.name, declare(declaration, handler as Handler, implementation));
  }
  return declared;
}

function registerService(server: Server, service: string, declared: Map<string, Handler>): void {
  // `register` hides some names, such as those that start with `_`, so the handlers go to it under numbers.
  const names = [...declared.keys()].map((name) => splitName(name).method);
  server.register(service, { ...[...declared.values()] }, { mapName: (index) => names[Number(index)] });
}

/** Registers each handler with its method's types. Fails with an input error on a name that `methods` lack. */
export function registerHandlers(
  server: Server,
  methods: MethodInfo[],
  handlers: Implementation,
  options: ApiOptions,
): void {
  const { services, functions } = membersOf(methods);
  checkNames(handlers, [...services.keys(), ...functions.keys()], "");
  for (const [name, members] of services) {
    const implementation = handlers[name] as Implementation | undefined;
    if (!implementation) continue;
    checkNames(implementation, [...members.keys()], name);
    const [anyMethod] = members.values();
    registerService(server, splitName(anyMethod.name).path, declaredIn(implementation, members, options));
  }
  for (const [name, handler] of declaredIn(handlers, functions, options)) server.register(name, handler);
}
