import { attempt } from "../../lib/base/error.ts";
import { canCallBack, carries, type Outline } from "../../lib/protocol/outline.ts";
import { outlineOf, readAddress } from "../../lib/protocol/table/protocols.ts";
import { type Address, withoutSecrets } from "../../lib/transport/address.ts";
import { shellWord } from "../../lib/transport/address-hints.ts";
import { isRegistryAddress } from "../../lib/transport/registry-scheme.ts";
import { usageError } from "../output/exit-code.ts";
import { fileSystem } from "../system/builtins.ts";
import type { ConnectionFlags } from "./connection-flags.ts";

/** Which server a command talks to, and how. */
export interface RpcTarget {
  /** Undefined for the embedded demo. */
  address: string | undefined;
  flags: ConnectionFlags;
  /** The one method that the command will call, if it knows that. */
  method?: string;
  /** What follows the first word after the address, for hints. */
  argumentWords?: string[];
  /** A service or a method that the user has named, for a command that calls none. */
  name?: string;
  /** The command shows types rather than uses them, so it reads the server's executable without `--reflect`. */
  explores?: boolean;
  /** No notes are to be printed while the schema is read. */
  isQuiet?: boolean;
}

/** Takes the address from the first word, `-a`, `RPC_ADDR` or the profile, and returns the words that remain. */
export function takeAddress(words: string[], flags: ConnectionFlags): [RpcTarget, string[]] {
  const [first, second] = words;
  const isAddress =
    first !== undefined &&
    (/^$|^\w+@|^[\w+]+:\/\/|^[^/\\]*:[^/\\]*$|^[^/\\]*:\d+[/?#]/.test(first.trim()) ||
      /^(\d+|localhost|[\d.]+)$/.test(first));
  if (isAddress && flags.addr !== undefined)
    throw usageError(
      `two addresses were given: ${JSON.stringify(withoutSecrets(first))} and ${JSON.stringify(withoutSecrets(flags.addr))}`,
    );
  const address = isAddress ? first : (flags.addr ?? process.env.RPC_ADDR ?? flags.fromProfile?.addr);
  if (address === undefined && /^[A-Z]\w*\.[A-Z]\w*$/.test(second ?? "") && !/^[A-Z]\w*\.[A-Z]/.test(first)) {
    throw usageError(`${withoutSecrets(first)} is not an address`, hintForAddress(first));
  }
  const rest = isAddress ? words.slice(1) : words;
  return [{ address, flags, argumentWords: rest.slice(1) }, rest];
}

function hintForAddress(word: string): string {
  if (/^[a-z][\w-]*$/i.test(word))
    return `write host:port, or :port for this machine; for a profile, write -p ${word}`;
  if (!word.includes("/")) return "write host:port, or :port for this machine";
  if (fileSystem().statSync(word, { throwIfNoEntry: false })?.isFile())
    return `for a go-plugin plugin write ${shellWord(`plugin://${word}`)}`;
  const isWebAddress = /^(localhost|\w[^/]*\.\w+)\//.test(word) && !fileSystem().existsSync(word);
  return isWebAddress
    ? `for HTTP write http://${withoutSecrets(word)}`
    : `for a Unix socket write ${shellWord(`unix://${word}`)}`;
}

/** The parts of an address. A malformed one gives undefined, since the client will report it. */
export function addressParts(address: string | undefined): Address | undefined {
  const parts = address === undefined ? undefined : attempt(() => readAddress(address));
  return parts && attempt(() => outlineOf(parts.protocol)) && parts;
}

/** What the protocol at an address is like. The demo has the default one. */
export function outlineAt(address: string | undefined): Outline {
  return outlineOf(addressParts(address)?.protocol);
}

/** Whether arguments are a list of parameters. */
export function isPositional(address: string | undefined): boolean {
  return outlineAt(address).arguments.positional === true;
}

/** Whether `--all` has servers to call: those of a registry, or the addresses of `-a`. */
export function isGroup({ address, flags }: RpcTarget): boolean {
  return flags.addresses !== undefined || isRegistryAddress(address);
}

export function hasSeveralAddresses({ flags: { addresses = [] } }: RpcTarget): boolean {
  return addresses.length > 1;
}

export function notAGroup(): Error {
  return usageError(
    "--all needs a registry's address, or -a before each address",
    "write -a host1:port -a host2:port, or rpcx+redis://host:port/BASE or rpcx+etcd://host:port/BASE",
  );
}

/** A target for each `-a`. */
export function membersOf(group: RpcTarget): RpcTarget[] {
  const { addresses = [], ...flags } = group.flags;
  if (addresses.some(isRegistryAddress))
    throw usageError("a registry cannot be one of the addresses of --all here");
  const twice = addresses.find((address, index) => addresses.indexOf(address) !== index);
  if (twice !== undefined) throw usageError(`-a ${withoutSecrets(twice)} is given twice`);
  return addresses.map((address) => ({ ...group, address, flags: { ...flags, addr: address } }));
}

/** Whether its servers push messages or make requests. */
export function speaksUnasked(outline: Outline): boolean {
  return carries(outline, "push") || canCallBack(outline);
}
