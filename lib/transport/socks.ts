import { Buffer } from "node:buffer";
import { inputError, protocolError, RpcError } from "../base/error.ts";
import { parseIp } from "../value/well-known/ip.ts";
import type { Address } from "./address.ts";
import { PROXY_CREDENTIALS_HINT, percentDecode } from "./credentials.ts";
import type { HttpReader } from "./http-message.ts";

// The client's side of SOCKS5 (RFC 1928), with a user and password (RFC 1929).

const VERSION = 5;
const PASSWORD_VERSION = 1;
const METHOD = { none: 0, password: 2 };
const CONNECT = 1;
const HOST_KIND = { ipv4: 1, name: 3, ipv6: 4 };
const SUCCESS = 0;
/** By the code in the proxy's reply, from 1. */
const FAILURES = [
  "it failed",
  "its rules forbid it",
  "the network cannot be reached",
  "the host cannot be reached",
  "connection refused",
  "it timed out",
  "it does not support CONNECT",
  "it does not support this kind of address",
];

async function read(reader: HttpReader, size: number): Promise<Buffer> {
  const bytes = Buffer.from(await reader.peek(size), "latin1");
  reader.skip(size);
  return bytes;
}

function withLength(bytes: Uint8Array, what: string): number[] {
  if (bytes.length > 255) throw inputError(`SOCKS5 cannot carry ${what} of more than 255 bytes`);
  return [bytes.length, ...bytes];
}

function encodeHost(host: string): number[] {
  const ip = parseIp(host);
  if (!ip) return [HOST_KIND.name, ...withLength(Buffer.from(host), "a host name")];
  return [ip.length === 4 ? HOST_KIND.ipv4 : HOST_KIND.ipv6, ...ip];
}

async function authenticate(reader: HttpReader, userinfo: string | undefined, stage: string): Promise<void> {
  const refused = (why: string) =>
    new RpcError("connection", `${stage}: ${why}`, { hint: PROXY_CREDENTIALS_HINT });
  const offered = userinfo === undefined ? [METHOD.none] : [METHOD.none, METHOD.password];
  void reader.write(Uint8Array.of(VERSION, offered.length, ...offered));
  const [version, method] = await read(reader, 2);
  if (version !== VERSION) throw protocolError(`${stage}: its answer is not SOCKS5`);
  if (method === METHOD.none) return;
  if (method !== METHOD.password || userinfo === undefined) throw refused("it wants other credentials");
  const [name, ...rest] = userinfo.split(":");
  const user = withLength(percentDecode(name), "a user name");
  const password = withLength(percentDecode(rest.join(":")), "a password");
  void reader.write(Uint8Array.of(PASSWORD_VERSION, ...user, ...password));
  const [, status] = await read(reader, 2);
  if (status !== SUCCESS) throw refused("it refused the user and password");
}

/** `stage` starts the message of a failure. */
export async function requestSocksTunnel(
  reader: HttpReader,
  userinfo: string | undefined,
  { host, port = 0 }: Address,
  stage: string,
): Promise<void> {
  await authenticate(reader, userinfo, stage);
  void reader.write(
    Uint8Array.of(VERSION, CONNECT, 0, ...encodeHost(host || "localhost"), port >> 8, port & 255),
  );
  const [, status] = await read(reader, 2);
  if (status !== SUCCESS)
    throw new RpcError("connection", `${stage}: ${FAILURES[status - 1] ?? `error ${status}`}`);
  // The reply ends with the proxy's own host and port, which are of no use here.
  const [, kind] = await read(reader, 2);
  const ipSize = kind === HOST_KIND.ipv4 ? 4 : 16;
  const [hostSize] = kind === HOST_KIND.name ? await read(reader, 1) : [ipSize];
  await read(reader, hostSize + 2);
}
