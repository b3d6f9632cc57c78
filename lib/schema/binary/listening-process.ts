import { Buffer } from "node:buffer";
import { readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { BlockList, isIP } from "node:net";
import { endianness, hostname, networkInterfaces } from "node:os";
import { basename, isAbsolute, resolve } from "node:path";
import { attempt } from "../../base/error.ts";
import type { Address } from "../../transport/address.ts";

// From an address to the process that listens there, by Linux's /proc.

export interface ListeningProcess {
  pid: number;
  /** The name of its executable. */
  name: string;
  /** Opens that file, even if it has been deleted or replaced since, as `go run` does. */
  path: string;
  /** The same for all the processes of one executable. */
  file: string;
  /** The inodes of the listening sockets that it holds. */
  sockets: string[];
  /** Differs once another process, or another program in this one, has taken over. */
  identity: string;
}

/** Why no process was found. */
export type NoListener = "another host" | "another system" | "no access" | "no socket" | "not ours";

const TCP_LISTEN = "0A";
const UNIX_ACCEPTS = "00010000";
const ANY_V4 = "0.0.0.0";
const ANY_V6 = "::";
const LOOPBACK = ["127.0.0.1", "::1"];

// Any read of /proc may fail, since a process may end or belong to another user.

function linesOf(table: string): string[] {
  return attempt(() => readFileSync(`/proc/net/${table}`, "utf8").split("\n").slice(1)) ?? [];
}

const familyOf = (ip: string) => (isIP(ip) === 6 ? "ipv6" : "ipv4");

/** An IPv6 address has many spellings. */
function isSameIp(one: string, other: string): boolean {
  const list = new BlockList();
  list.addAddress(one, familyOf(one));
  return list.check(other, familyOf(other));
}

/** The table prints each four bytes of an address as one number. */
function ipFrom(hex: string): string {
  const bytes = Buffer.from(hex, "hex");
  if (endianness() === "LE") bytes.swap32();
  return bytes.length === 4 ? bytes.join(".") : bytes.toString("hex").replace(/.{4}(?!$)/g, "$&:");
}

/** The addresses of this machine that a host stands for, in the order that a client tries them. No name is looked up. */
function localIpsOf(host: string): string[] {
  if (["", "localhost", ANY_V4, ANY_V6].includes(host.toLowerCase())) return LOOPBACK;
  const own = Object.values(attempt(networkInterfaces) ?? {}).flatMap((each) => each ?? []);
  const ips = [...own.map(({ address }) => address), ...LOOPBACK];
  if (host === attempt(hostname)) return ips;
  const [ip] = host.split("%");
  if (!isIP(ip)) return [];
  return ip.startsWith("127.") || ips.some((each) => isSameIp(each, ip)) ? [ip] : [];
}

function tcpInodes(ips: string[], port: number | undefined): string[] {
  const sockets = [...linesOf("tcp"), ...linesOf("tcp6")].flatMap((line) => {
    const [, local = "", , state, , , , , , inode] = line.trim().split(/\s+/);
    const [ip, hexPort] = local.split(":");
    return state === TCP_LISTEN && Number.parseInt(hexPort, 16) === port ? [{ ip: ipFrom(ip), inode }] : [];
  });
  // The kernel prefers a socket that is bound to the very address. One for all of IPv6 takes IPv4 too.
  const bindings = ips.flatMap((ip) => (isIP(ip) === 4 ? [ip, ANY_V4, ANY_V6] : [ip, ANY_V6]));
  const matches = bindings.map((binding) => sockets.filter(({ ip }) => isSameIp(ip, binding)));
  return matches.find((each) => each.length > 0)?.map(({ inode }) => inode) ?? [];
}

/** The table has each path as its process wrote it, so a relative one is from that process's folder. */
function unixInodes(location: string): Map<string, (pid: string) => boolean> {
  const real = (path: string) => attempt(() => realpathSync(path));
  const wanted = real(location);
  const found = new Map<string, (pid: string) => boolean>();
  for (const line of linesOf("unix")) {
    const [, flags, inode, path] = /^\S+ +\S+ +\S+ +(\S+) +\S+ +\S+ +(\d+) (.+)$/.exec(line) ?? [];
    if (flags !== UNIX_ACCEPTS) continue;
    if (path.startsWith("@")) {
      if (path === location) found.set(inode, () => true);
    } else if (wanted && isAbsolute(path)) {
      if (real(path) === wanted) found.set(inode, () => true);
    } else if (wanted && basename(path) === basename(wanted)) {
      found.set(inode, (pid) => real(resolve(real(`/proc/${pid}/cwd`) ?? "/", path)) === wanted);
    }
  }
  return found;
}

function holdersOf(sockets: Map<string, (pid: string) => boolean>): ListeningProcess[] {
  const socketAt = (pid: string, descriptor: string) => {
    const [, inode] =
      /^socket:\[(\d+)\]$/.exec(attempt(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`)) ?? "") ?? [];
    return sockets.get(inode)?.(pid) ? [inode] : [];
  };
  const pids = readdirSync("/proc").filter((name) => /^\d+$/.test(name));
  return pids
    .sort((a, b) => Number(b) - Number(a))
    .flatMap((pid) => {
      const held = attempt(() => readdirSync(`/proc/${pid}/fd`))?.flatMap((each) => socketAt(pid, each));
      if (!held?.length) return [];
      const path = `/proc/${pid}/exe`;
      const found = attempt(() => ({ stats: statSync(path), target: readlinkSync(path) }));
      if (!found) return [];
      const name = basename(found.target).replace(/ \(deleted\)$/, "");
      const file = `${found.stats.dev} ${found.stats.ino}`;
      return { pid: Number(pid), name, path, file, identity: `${pid} ${file}`, sockets: held };
    });
}

/** Finds the processes on this machine that may accept connections at an address, newest first. Nothing is sent. */
export function findListeners({ network, host, port, location }: Address): ListeningProcess[] | NoListener {
  const ips = network === "tcp" ? localIpsOf(host) : [];
  if (network === "tcp" && ips.length === 0) return "another host";
  if (process.platform !== "linux") return "another system";
  if (!attempt(() => readdirSync("/proc/net"))) return "no access";
  const sockets =
    network === "unix"
      ? unixInodes(location)
      : new Map(tcpInodes(ips, port).map((inode) => [inode, () => true]));
  if (sockets.size === 0) return "no socket";
  const holders = holdersOf(sockets);
  const seen = new Set(holders.flatMap((holder) => holder.sockets));
  // Sockets that share a TCP port each get some of the connections, so all their holders must be visible.
  const isAnyHidden = network === "tcp" && seen.size < sockets.size;
  return holders.length === 0 || isAnyHidden ? "not ours" : holders;
}
