import type { PluginOptions } from "../../lib/plugin/options.ts";
import { usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import type { ConnectionFlags } from "./connection-flags.ts";

export function parseCookie(text: string | undefined): Record<string, string> | undefined {
  if (text === undefined) return undefined;
  const at = text.indexOf("=");
  if (at < 1)
    throw usageError(
      "--cookie takes KEY=VALUE",
      "they are MagicCookieKey and MagicCookieValue in the host's HandshakeConfig",
    );
  return { [text.slice(0, at)]: text.slice(at + 1) };
}

/** What the flags ask of a plugin. It gets our variables, and what it prints goes to stderr. */
export async function pluginOptions(flags: ConnectionFlags): Promise<PluginOptions> {
  const { hostService } = flags;
  return {
    cookie: parseCookie(flags.cookie),
    dispense: flags.dispense,
    versions: flags.pluginVersion,
    args: flags.pluginArg,
    autoMtls: flags.autoMtls,
    env: process.env,
    hostServices:
      hostService && (await (await import("../services/host-services.ts")).loadHostServices(hostService)),
    onOutput: (line) => note(`plugin: ${line.replaceAll("\t", "    ")}`),
  };
}
