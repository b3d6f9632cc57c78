import type { MethodInfo, Server } from "../../lib/mod.ts";
import { asPluginMethods } from "../../lib/plugin/methods.ts";
import { note } from "../output/messages.ts";

/** The methods of `--go` under the name that they are served by, which for a plugin is never the Go type's. */
export function typesAsServed(methods: MethodInfo[], { dispense }: { dispense?: string[] }): MethodInfo[] {
  return dispense ? asPluginMethods(methods, { dispense: dispense[0], onNote: note }) : methods;
}

/**
 * Go code built on go-plugin takes an empty reply into an `any` as often as into a struct. No encoding fits both,
 * and the wrong one ends the connection, so the guess is said once for each method.
 */
export function noteEmptyReplies(server: Server): void {
  const noted = new Set<string>();
  server.addPlugin({
    beforeWrite({ method }, { reply, error }) {
      const isEmpty = error === undefined && (reply === undefined || reply === null);
      if (!isEmpty || noted.has(method) || server.lookup(method)?.reply) return;
      noted.add(method);
      note(
        `assuming that Go takes the empty reply of ${method} as a struct; for an interface{}, ` +
          'declare it with method({ reply: t.any }, handler), or "$type": "any" in canned replies',
      );
    },
  });
}
