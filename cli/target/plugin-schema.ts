import type { MethodInfo } from "../../lib/schema/method-info.ts";
import { note } from "../output/messages.ts";
import { settingsFor } from "./settings.ts";
import type { RpcTarget } from "./target.ts";
import { addressParts } from "./target.ts";

let lastChoice: string | undefined;

/** A REPL reads its schema again and again, and the same assumption is said only once. */
function noteChoice(message: string): void {
  if (message !== lastChoice) note(message);
  lastChoice = message;
}

/** Gives a plugin's methods the names that it serves them by. Other methods stay as they are. */
export async function asServed(methods: MethodInfo[], target: RpcTarget): Promise<MethodInfo[]> {
  if (!addressParts(target.address)?.plugin) return methods;
  const { asPluginMethods } = await import("../../lib/plugin/methods.ts");
  const { dispense } = settingsFor(target);
  const onNote = target.isQuiet ? undefined : noteChoice;
  return asPluginMethods(methods, { dispense, method: target.method, onNote });
}
