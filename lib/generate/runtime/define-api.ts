import type { Client } from "../../api/client.ts";
import type { Server } from "../../api/server.ts";
import { cached } from "../../base/maps.ts";
import type { MethodInfo } from "../../schema/method-info.ts";
import { fromSaved } from "../../schema/saved/from-saved.ts";
import { type GoType, partsOf, structureOf } from "../../value/type/types.ts";
import { bindMethods } from "./bind.ts";
import { type ApiOptions, typesOfMethod } from "./bound-method.ts";
import { addFullNames } from "./go-names.ts";
import type { Handlers } from "./method-types.ts";
import { registerHandlers } from "./register.ts";

export interface Api<Services> {
  bind(client: Client): Services;
  register(server: Server, handlers: Handlers<Services>): Server;
}

/** Unlike `typesWithin`, this looks into types that encode themselves and into unexported embedded structs. */
function everyTypeOf(methods: MethodInfo[]): Set<GoType> {
  const found = new Set(methods.flatMap(typesOfMethod));
  for (const type of found) {
    const declared = type.kind === "struct" ? (type.declared ?? []) : [];
    for (const part of [structureOf(type), ...partsOf(type), ...declared.map((field) => field.type)])
      found.add(part);
  }
  return found;
}

/** The working part of a module that `rpc gen ts` wrote. `saved` is its schema, as `rpc gen schema` writes one. */
export function defineApi<Services>(saved: unknown, options: ApiOptions = {}): Api<Services> {
  const methods = fromSaved(saved, "the table in a generated module");
  addFullNames(everyTypeOf(methods));
  const bound = new WeakMap<Client, object>();
  return {
    bind(client) {
      return cached(bound, client, () => bindMethods(client, methods, options)) as Services;
    },
    register(server, handlers) {
      registerHandlers(server, methods, handlers, options);
      return server;
    },
  };
}
