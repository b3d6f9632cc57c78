import { withoutSecrets } from "../../../lib/transport/address.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { schemaPaths } from "../../input/flags.ts";
import { usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { type ConnectionFlags, flagsFromEnvironment } from "../connection-flags.ts";
import { settingsFor } from "../settings.ts";
import { takeAddress } from "../target.ts";
import { findProfile } from "./files.ts";
import { type ProfileSetting, settingsIn } from "./values.ts";

/** What a command is run with. */
interface Invocation {
  words: string[];
  flags: ConnectionFlags;
}

/** A flag or a variable replaces only the header or the key of its own name. */
const MERGED_KEYS = ["header", "meta"];

const hasFlag = (command: CommandLine, key: string) =>
  command.options.some((option) => option.attributeName() === key);

const isSet = (flags: ConnectionFlags, key: string) => flags[key as keyof ConnectionFlags] !== undefined;

function valuesByKey(entries: ProfileSetting[]): ConnectionFlags {
  const values = entries.map(({ setting, read }) => [setting.key, read()]);
  return Object.fromEntries(values.filter(([, value]) => value !== undefined));
}

/** With an address that is not the one in the profile, a call could go to the wrong server unseen. */
function noteAddressVariable(profile: string, address: string): void {
  note(
    `RPC_ADDR is set, so the address is ${withoutSecrets(address)}, and not that of the profile ${profile}`,
  );
}

/**
 * For a command that connects, the profile goes into `fromProfile`. `settingsFor` ranks that below flags and the
 * environment.
 */
function asLayer(name: string, entries: ProfileSetting[], { words, flags }: Invocation): Invocation {
  const [given, rest] = takeAddress(words, flags);
  const own = entries.find(({ setting }) => setting.key === "addr");
  const isFromVariable = rest.length === words.length && flags.addr === undefined;
  if (own && given.address !== undefined && isFromVariable) noteAddressVariable(name, given.address);
  const addr = given.address === undefined ? (own?.read() as string | undefined) : undefined;
  const stated = settingsFor({ address: given.address ?? addr, flags });
  const isUsed = ({ setting: { key } }: ProfileSetting) =>
    key !== "addr" && (MERGED_KEYS.includes(key) || !isSet(stated, key));
  return { words, flags: { ...flags, fromProfile: { ...valuesByKey(entries.filter(isUsed)), addr } } };
}

/** Any other command takes the settings that it has flags for, as if those had been given. */
function asFlags(entries: ProfileSetting[], flags: ConnectionFlags): ConnectionFlags {
  const given = { ...flags, go: schemaPaths(flags) };
  const variables = flagsFromEnvironment();
  const used = entries.filter(({ setting }) => !isSet(given, setting.key));
  const withVariables = used.map(({ setting, read }) => ({
    setting,
    read: () => variables[setting.key as keyof ConnectionFlags] ?? read(),
  }));
  return { ...flags, ...valuesByKey(withVariables) };
}

function forProxy(name: string, entries: ProfileSetting[], { words, flags }: Invocation): Invocation {
  const own = entries.filter(({ setting }) => setting.key === "addr");
  const target = words.length === 0 ? asFlags(own, {}).addr : undefined;
  if (target !== undefined && target === process.env.RPC_ADDR) noteAddressVariable(name, target);
  if (entries.some(({ setting }) => setting.key === "proxy"))
    note(`rpc proxy connects to its target directly, and not through the proxy of the profile ${name}`);
  return { words: target === undefined ? words : [target], flags };
}

/**
 * The words and flags of a parsed command, with the profile that `--profile` or `RPC_PROFILE` names.
 * `afterDashes` is how many of the words followed `--`. With no profile named, no file is read.
 */
export function withProfile(command: CommandLine, words: string[], afterDashes = 0): Invocation {
  const flags = command.opts<ConnectionFlags>();
  const name = flags.profile ?? (process.env.RPC_PROFILE || undefined);
  if (name === undefined || !hasFlag(command, "profile")) return { words, flags };
  // An unset shell variable in quotes must not lead to the demo, or to another server.
  if (name === "") throw usageError("--profile is empty");
  const entries = settingsIn(findProfile(name));
  if (hasFlag(command, "addr")) return asLayer(name, entries, { words, flags });
  if (command.name() === "rpc serve") {
    // Its --cert and --token are the server's own, and the demo takes no types.
    const types = entries.filter(({ setting }) => setting.key === "go" && words.length > afterDashes);
    return { words, flags: asFlags(types, flags) };
  }
  const usable = entries.filter(({ setting }) => hasFlag(command, setting.key));
  const invocation = { words, flags: asFlags(usable, flags) };
  return command.name() === "rpc proxy" ? forProxy(name, entries, invocation) : invocation;
}
