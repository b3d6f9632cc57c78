import { inputError } from "../base/error.ts";
import type { DialerFor } from "../client/dialer.ts";
import type { Address } from "../transport/address.ts";
import type { HostOptions } from "./options.ts";

// Every client loads this file, so the rest of the folder is imported only for a plugin's address.

export function notAPlugin(address: string) {
  return inputError(`plugin settings were given, but ${address} is not a plugin`, "write plugin://PATH");
}

export function dialerFor(address: Address, options: HostOptions): ReturnType<DialerFor> {
  if (address.plugin) return async () => new (await import("./dialer.ts")).PluginDialer(address, options);
  if (options.plugin) throw notAPlugin(address.text);
  return undefined;
}
