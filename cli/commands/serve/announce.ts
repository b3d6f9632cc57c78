import type { Server } from "../../../lib/mod.ts";
import { isRegistryAddress } from "../../../lib/transport/registry-scheme.ts";
import type { CommandLine } from "../../app/command-line.ts";
import { collect, parseCount, parseMilliseconds } from "../../input/flags.ts";
import { usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { addressParts } from "../../target/target.ts";
import { authoritiesFromEnvironment, readTlsFiles } from "../../target/tls.ts";

export interface AnnounceFlags {
  register?: string[];
  advertise?: string;
  group?: string[];
  weight?: number;
  lease?: number;
  registerCacert?: string;
  registerCert?: string;
  registerKey?: string;
  cacert?: string;
  quiet?: boolean;
}

const FREE_PORT = "rpcx://:0";

export function defineAnnounceFlags(command: CommandLine): void {
  command.flagGroup("In an rpcx cluster:", [
    ["--register <address>", "be listed in this rpcx+redis:// or rpcx+etcd:// registry; repeatable", collect],
    ["--advertise <host[:port]>", "where clients reach the server (default: where it listens)"],
    ["--group <name>", "be in this group; repeatable", collect],
    ["--weight <number>", "its share of the calls (default: 1)", parseCount(0)],
    ["--lease <time>", "how long it stays listed if it dies (default: 10s)", parseMilliseconds],
    ["--register-cacert <file>", "trust this authority for the registry's certificate"],
    ["--register-cert <file>", "client certificate for the registry"],
    ["--register-key <file>", "its private key"],
  ]);
}

/** Tells the addresses to listen on from the registries to be listed in, which may stand among them. */
export function sortAddresses(given: string[], flags: AnnounceFlags) {
  const registries = [...(flags.register ?? []), ...given.filter(isRegistryAddress)];
  const addresses = given.filter((address) => !isRegistryAddress(address));
  const { advertise, group, weight, lease, registerCacert, registerCert, registerKey } = flags;
  const settings = [advertise, group, weight, lease, registerCacert, registerCert, registerKey];
  if (registries.length === 0 && settings.some((setting) => setting !== undefined))
    throw usageError("a flag for a cluster was given, but no registry", "add --register ADDRESS");
  if (registries.length === 0) return { addresses, registries };
  if (addresses.some((address) => addressParts(address)?.network === "stdio"))
    throw usageError("a server on stdio has no address to register");
  if (addresses.length === 0 && flags.cacert !== undefined)
    throw usageError(
      "--cacert is for the clients of a TLS listener",
      "for the registry, use --register-cacert",
    );
  return { addresses: addresses.length > 0 ? addresses : [FREE_PORT], registries };
}

export async function announce(server: Server, registries: string[], flags: AnnounceFlags): Promise<void> {
  const { advertise, group: groups, weight, lease } = flags;
  const files = { cacert: flags.registerCacert, cert: flags.registerCert, key: flags.registerKey };
  const tls = { ...readTlsFiles(files), extraCa: authoritiesFromEnvironment };
  const options = { advertise, groups, weight, lease, tls, onNote: note };
  for (const registry of registries) {
    const { addresses } = await server.announce(registry, options);
    if (!flags.quiet) note(`registered as ${addresses.join(", ")} in ${addressParts(registry)?.text}`);
  }
}
