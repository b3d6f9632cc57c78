import { inputError } from "../base/error.ts";
import type { CodecOptions, Protocol } from "../protocol/protocol.ts";
import { webTransportOf } from "../protocol/table/protocols.ts";
import { type Address, httpPartOf } from "../transport/address.ts";
import { spell, withTls } from "../transport/address-hints.ts";
import type { Link } from "../transport/link.ts";
import { type Attempt, openSocket } from "../transport/open-socket.ts";
import { asksForTls } from "../transport/tls.ts";
import type { CallerOptions } from "./options.ts";

function asksForHttp({ path, debugPath, user, post, headers = {} }: CallerOptions): boolean {
  return (path ?? debugPath ?? user) !== undefined || post === true || Object.keys(headers).length > 0;
}

export function checkProxyApplies({ network, text }: Address, { proxy }: CallerOptions): void {
  if (proxy && network !== "tcp") throw inputError(`a proxy was given, but ${text} is not on the network`);
}

/**
 * A bare address takes its transport from the settings. Any other must use them all: a certificate that is
 * ignored must not pass for security.
 */
export function withTransportOptions(address: Address, options: CallerOptions): Address {
  const { text, tls, http, network, location } = address;
  const wantsTls = asksForTls(options.tls);
  const wantsHttp = asksForHttp(options) || httpPartOf(address) !== undefined;
  if (http === "auto") return { ...address, tls: wantsTls, http: wantsHttp ? "http" : "auto" };
  if (network !== "tcp" && location === "") {
    const program = address.plugin ? "executable" : "command";
    throw inputError(`${text} names no ${network === "unix" ? "socket" : program}`);
  }
  checkProxyApplies(address, options);
  const canSuggest = network !== "stdio";
  // A plugin that is launched takes its TLS from the settings, like a bare address.
  const isLaunched = address.plugin && network === "stdio";
  if (wantsTls && !tls && !isLaunched) {
    const hint = canSuggest ? `leave them out, or use ${withTls(address)}` : undefined;
    throw inputError(`TLS settings were given, but ${text} does not use TLS`, hint);
  }
  if (wantsHttp && http === "none") {
    const web =
      canSuggest && !address.plugin && !address.yamux ? webTransportOf(address.protocol) : undefined;
    const hint = web && `leave it out, or use ${spell({ ...address, http: web })}`;
    throw inputError(`an HTTP path, user or header was given, but ${text} does not use HTTP`, hint);
  }
  return address;
}

/** Opens every layer of an address, up to where the protocol's own messages begin. */
export async function openLink(
  address: Address,
  protocol: Protocol,
  options: CallerOptions & CodecOptions,
  attempt: Attempt,
): Promise<Link> {
  const { selector } = protocol.addresses;
  if (selector && address.yamux) throw inputError(`${protocol.name} is not spoken over yamux`);
  let link: Link;
  if (address.http === "http" || address.http === "ws") {
    link = await (await import("./open-http.ts")).openHttp(address, { protocol, options, attempt });
  } else {
    link = await openSocket(address, options, attempt, selector && Uint8Array.of(selector.tls));
    if (address.yamux)
      link = await (await import("../transport/yamux/dial.ts")).openOnlyStream(link, address, attempt);
    if (selector) link.write(Uint8Array.of(selector.rpc));
  }
  link.dialled = address;
  return link;
}
