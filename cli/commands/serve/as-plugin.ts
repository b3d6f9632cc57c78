import { messageOf } from "../../../lib/base/error.ts";
import { type Server, servePlugin } from "../../../lib/mod.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { onEverySignal, untilSignal } from "../../app/interrupt.ts";
import { collect, parseVersions } from "../../input/flags.ts";
import { EXIT, usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { print } from "../../output/streams.ts";
import { sendConsoleToStderr } from "../../services/console.ts";
import { checkServesPlugin, noteEmptyReplies } from "../../services/host-services.ts";
import { parseCookie } from "../../target/plugin-options.ts";
import { addressParts } from "../../target/target.ts";

const PARENT_CHECK_MS = 250;

export interface ServePluginFlags {
  cookie?: string;
  dispense?: string[];
  pluginVersion?: number[];
  cert?: string;
  cacert?: string;
}

/** Serves until it is time to stop, and resolves to the exit code. */
export type PluginRunner = (server: Server, source: string) => Promise<number>;

export function defineServePluginFlags(command: CommandLine): void {
  command.flagGroup("As a go-plugin plugin (--listen plugin://):", [
    ["--cookie <key=value>", "the magic cookie that the host must set"],
    ["--dispense <name>", "a name that hosts may dispense; repeatable", collect],
    ["--plugin-version <number>", "the protocol versions served, as 1,2 (default: 1)", parseVersions],
  ]);
}

/**
 * How to serve as a plugin, or undefined if no address asks for that. Call it before the module is loaded:
 * stdout is for the handshake, so what the module prints is sent elsewhere.
 */
export function pluginRunner(
  addresses: string[],
  command: string[],
  flags: ServePluginFlags,
): PluginRunner | undefined {
  const parts = addresses.map(addressParts).find((each) => each?.plugin);
  if (!parts) {
    if (flags.cookie ?? flags.dispense ?? flags.pluginVersion)
      throw usageError(
        "--cookie, --dispense and --plugin-version are for a plugin",
        "add --listen plugin://",
      );
    return undefined;
  }
  const isLaunched = parts.network === "stdio";
  const { dispense } = flags;
  if (addresses.length + command.length > 1)
    throw usageError("a plugin cannot be combined with another address or a command");
  if (isLaunched && parts.location !== "")
    throw usageError(`${parts.text} launches a plugin`, "to be one, write --listen plugin://");
  if (flags.cert ?? flags.cacert)
    throw usageError("a plugin takes no certificate", "it uses AutoMTLS if its host does");
  if (!dispense) throw usageError("a plugin needs a name for hosts to dispense", "add --dispense NAME");
  if (!isLaunched && flags.cookie !== undefined)
    throw usageError("a host that attaches shows no cookie", "leave out --cookie");
  const options = {
    cookie: parseCookie(flags.cookie),
    versions: flags.pluginVersion,
    address: isLaunched ? undefined : addresses[0],
    env: process.env,
    onError: (error: Error) => note(`dropped: ${messageOf(error)}`),
  };
  const parent = process.ppid;
  sendConsoleToStderr();
  return async (server, source) => {
    checkServesPlugin(server, source);
    noteEmptyReplies(server);
    const stopped = isLaunched ? untilHostIsGone(parent) : untilSignal("SIGINT");
    const terminated = untilSignal("SIGTERM");
    const plugin = await servePlugin(Object.fromEntries(dispense.map((name) => [name, server])), options);
    print(`${isLaunched ? plugin.handshake : plugin.address}\n`);
    const code = await Promise.race([plugin.quit.then(() => EXIT.ok), stopped, terminated]);
    // As in Go, calls in flight are not awaited: nobody is left to take their replies.
    await Promise.all([plugin.close(), server.close()]);
    return code;
  };
}

/** A terminal's Ctrl-C reaches the host and its plugins alike, and it is for the host to end them. */
function untilHostIsGone(host: number): Promise<number> {
  onEverySignal("SIGINT", () => {});
  return new Promise((resolve) => {
    setInterval(() => process.ppid !== host && resolve(EXIT.ok), PARENT_CHECK_MS).unref();
  });
}
