import { CommanderError } from "commander";
import { CommandLine, defineProfileFlag } from "../app/command-line.ts";
import { wordAsText } from "../input/arguments.ts";
import { pickFlags } from "../input/flags.ts";
import { usageError } from "../output/exit-code.ts";
import {
  type ConnectionFlags,
  defineCallerFlags,
  defineConnectionFlags,
} from "../target/connection-flags.ts";
import { withProfile } from "../target/profile/apply.ts";
import { settingsFor } from "../target/settings.ts";
import { hasSeveralAddresses, type RpcTarget, takeAddress } from "../target/target.ts";
import { CALL_FLAGS } from "./call-flags.ts";
import type { Script } from "./script.ts";

function connectCommand(): CommandLine {
  const command = new CommandLine("connect").usage("[ADDRESS|demo] [FLAG...]").allowExcessArguments();
  defineConnectionFlags(command);
  defineCallerFlags(command);
  command.flag(...CALL_FLAGS.all);
  defineProfileFlag(command);
  return command;
}

function parseWords(words: string[]): CommandLine {
  const command = connectCommand();
  try {
    command.parse(words, { from: "user" });
  } catch (error) {
    throw error instanceof CommanderError ? usageError(error.message.replace(/^error: /, "")) : error;
  }
  return command;
}

/** A profile says all that its server needs, so nothing carries over. */
function targetOfProfile(command: CommandLine): RpcTarget {
  const [target] = takeAddress(command.args, withProfile(command, command.args).flags);
  if (target.address === undefined)
    throw usageError(`the profile ${target.flags.profile} has no address`, "write connect ADDRESS -p NAME");
  return { ...target, flags: { ...target.flags, timeout: settingsFor(target).timeout } };
}

/** Tokens, users, headers and certificates were meant for the old server. */
function flagsForAnyServer(old: RpcTarget): ConnectionFlags {
  const settings = old.flags.fromProfile ? settingsFor(old) : old.flags;
  return {
    ...pickFlags(settings, ["connectTimeout", "maxMessageSize", "maxDepth", "proxy", "verbose"]),
    ...pickFlags(settings, ["go", "schema", "reflect", "probe", "allowUnknownFields", "serve"]),
  };
}

/** The flags of an address that has been used before are kept. */
function flagsFor(address: string | undefined, { target, group }: Script): ConnectionFlags {
  const isMember = address !== undefined && group?.flags.addresses?.includes(address);
  if (address !== target.address && !isMember) return flagsForAnyServer(target);
  const { flags } = address === target.address ? target : (group as RpcTarget);
  return { ...flags, addresses: undefined, all: undefined };
}

function targetOf(command: CommandLine, script: Script): RpcTarget {
  const flags = command.opts<ConnectionFlags>();
  if (command.args.length > (flags.addr === undefined ? 1 : 0))
    throw usageError("connect takes one address", "for --all, write -a before each");
  if (flags.profile !== undefined) return targetOfProfile(command);
  const named = command.args[0] ?? flags.addr;
  const kept = named === undefined ? script.target.flags : flagsFor(named, script);
  const address = named ?? script.target.address;
  return {
    address: address === "demo" ? undefined : address,
    flags: { ...kept, timeout: undefined, ...flags },
  };
}

export const connectHelp = () => connectCommand().helpInformation().trimEnd();

export async function connect(script: Script, words: string[], signal: AbortSignal): Promise<void> {
  // Until this works, later lines must not run on the old server.
  script.lastConnectFailed = true;
  // An unset variable is named as such, rather than taken for an address.
  for (const word of words) if (/^\$[A-Za-z_]/.test(word)) script.syntax.variable?.(word);
  const target = targetOf(parseWords(words.map((word) => wordAsText(word, script.syntax))), script);
  const server = await script.open(target);
  const giveUp = () => void server.client.close();
  signal.addEventListener("abort", giveUp);
  try {
    // The old connection is closed first: a server may take only one client.
    await script.switchTo(server);
    // Each server of a group is dialled for its own call, so one that is down fails only that.
    if (hasSeveralAddresses(target)) return;
    await server.client.connect();
  } finally {
    signal.removeEventListener("abort", giveUp);
    if (signal.aborted) await script.switchTo(await script.open(target));
  }
  await script.confirm(`connected to ${target.address === undefined ? "demo" : server.client.address}`);
}
