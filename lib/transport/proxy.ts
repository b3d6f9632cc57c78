import { inputError, protocolError, RpcError } from "../base/error.ts";
import { type Address, placeOf, splitAddress, withoutSecrets } from "./address.ts";
import { basicAuthorization, percentDecode } from "./credentials.ts";
import { explainFailure } from "./explain.ts";
import { readRefusal, readResponseHead } from "./http-client.ts";
import { EndOfStream, formatHead, type Headers, HttpReader } from "./http-message.ts";
import type { Link } from "./link.ts";
import { requestSocksTunnel } from "./socks.ts";

export interface ProxyServer {
  kind: "http" | "socks5";
  address: Address;
}

const SOCKS5 = { kind: "socks5", defaultPort: 1080 } as const;
const SCHEMES = new Map<string, { kind: ProxyServer["kind"]; defaultPort: number }>([
  ["http", { kind: "http", defaultPort: 80 }],
  ["socks5", SOCKS5],
  ["socks5h", SOCKS5],
]);
const FORMS = "write http://[USER:PASSWORD@]HOST:PORT or socks5://[USER:PASSWORD@]HOST:PORT";

/** Fails with an input error. With no scheme it is an HTTP proxy, as in curl. */
export function parseProxy(text: string): ProxyServer {
  const [, scheme = "http", rest = text] = /^([a-z\d+]+):\/\/(.*)$/is.exec(text) ?? [];
  const bad = inputError(`bad proxy ${JSON.stringify(withoutSecrets(text))}`, FORMS);
  const known = SCHEMES.get(scheme.toLowerCase());
  if (!known) throw bad;
  let address: Address;
  try {
    address = splitAddress(`tcp://${rest}`);
  } catch {
    throw bad;
  }
  if (address.httpPath !== undefined || address.query !== undefined) throw bad;
  return { kind: known.kind, address: { ...address, port: address.port ?? known.defaultPort } };
}

export function proxyHeaders({ address: { userinfo } }: ProxyServer): Headers {
  return userinfo === undefined ? {} : { "Proxy-Authorization": basicAuthorization(percentDecode(userinfo)) };
}

async function requestHttpTunnel(reader: HttpReader, proxy: ProxyServer, place: string, stage: string) {
  void reader.write(formatHead(`CONNECT ${place} HTTP/1.1`, { Host: place, ...proxyHeaders(proxy) }));
  if ((await reader.peek(1)) !== "H") throw protocolError(`${stage}: its answer is not HTTP`, FORMS);
  const head = await readResponseHead(reader, stage);
  if (head.line[1].startsWith("2")) return;
  const { message, hint } = await readRefusal(reader, stage, head, proxy.address);
  // The other hints are about the server's address, and the server has not been reached.
  throw new RpcError("connection", message, { hint: head.line[1] === "407" ? hint : undefined });
}

/** Turns a connection to a proxy into one to `target`. The proxy looks the host up. */
export async function tunnelThrough(link: Link, proxy: ProxyServer, target: Address): Promise<void> {
  const stage = `the proxy at ${placeOf(proxy.address)} did not connect to ${placeOf(target)}`;
  const reader = new HttpReader(link);
  try {
    if (proxy.kind === "http") await requestHttpTunnel(reader, proxy, placeOf(target), stage);
    else await requestSocksTunnel(reader, proxy.address.userinfo, target, stage);
    reader.release();
  } catch (error) {
    link.destroy();
    const isOtherKind = error instanceof EndOfStream && !error.started;
    throw explainFailure(stage, error, isOtherKind ? `it may be another kind of proxy: ${FORMS}` : undefined);
  }
}
