import { resolve } from "node:path";
import { inputError } from "../base/error.ts";
import { RPCX_OUTLINE } from "../protocol/rpcx/outline.ts";
import { readAddress } from "../protocol/table/protocols.ts";
import { type Address, formatHostPort } from "../transport/address.ts";

const HOST_AND_PORT = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i;
const EVERY_INTERFACE = ["0.0.0.0", "::"];

function readAdvertised(text: string): { host: string; port: number | undefined } {
  const [match, ipv6, name, digits] = HOST_AND_PORT.exec(text) ?? [];
  const port = digits === undefined ? undefined : Number(digits);
  if (match === undefined || port === 0 || Number(port) > 65_535)
    throw inputError(`cannot advertise ${JSON.stringify(text)}`, "write host or host:port");
  return { host: ipv6 ?? name, port };
}

/** rpcx's spelling shows TLS only for WebSocket. On other networks, clients must be set up for it. */
function networkOf({ http, tls }: Address): string {
  if (http === "ws") return tls ? "wss" : "ws";
  return http === "http" ? "http" : "tcp";
}

function spellForRegistry(listener: Address, advertise: string | undefined): string {
  if (listener.httpPath !== undefined)
    throw inputError(`a registry cannot hold the path of ${listener.text}`, "listen on rpcx's default path");
  if (listener.network === "unix") return `unix@${resolve(listener.location)}`;
  const stated = advertise === undefined ? undefined : readAdvertised(advertise);
  const host = stated?.host ?? (listener.host || "127.0.0.1");
  if (EVERY_INTERFACE.includes(host)) {
    const hint = "say which host clients should dial with --advertise HOST";
    throw inputError(`${listener.text} is on every interface, so it names no host to register`, hint);
  }
  return `${networkOf(listener)}@${formatHostPort(host, stated?.port ?? listener.port ?? 0)}`;
}

/** A server's rpcx listeners as a registry names them. Fails with an input error if there is none to name. */
export function advertisedAddresses(listening: string[], advertise: string | undefined): string[] {
  const { name } = RPCX_OUTLINE;
  const listeners = listening.filter((address) => address.startsWith(name)).map(readAddress);
  if (listeners.length === 0)
    throw inputError(`only an ${name} listener can be registered`, `listen on ${name}://host:port first`);
  return [...new Set(listeners.map((listener) => spellForRegistry(listener, advertise)))];
}
