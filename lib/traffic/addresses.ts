import { resolve } from "node:path";
import { inputError } from "../base/error.ts";
import { outlineOf, parseAddress, parseListenAddress } from "../protocol/table/protocols.ts";
import { type Address, DEFAULT_PROTOCOL } from "../transport/address.ts";
import { withTls } from "../transport/address-hints.ts";
import { asksForTls, type TlsOptions } from "../transport/tls.ts";

const THIS_MACHINE = ["", "localhost", "127.0.0.1", "0.0.0.0", "::", "::1"];

/** The server behind a proxy. Settings that forwarding cannot honour are refused rather than ignored. */
export function parseTarget(text: string, tls: TlsOptions | undefined): Address {
  const address = parseAddress(text);
  if (address.plugin) throw inputError("a proxy cannot stand in front of a plugin, whose host launches it");
  if (address.userinfo !== undefined || address.query !== undefined)
    throw inputError(
      "a proxy changes no request, so it cannot add a user, a password or a query",
      "give it to the client",
    );
  if (!asksForTls(tls) || address.tls) return address;
  if (address.http === "auto") return { ...address, tls: true, http: "none" };
  throw inputError(
    `TLS settings were given, but ${address.text} does not use TLS`,
    `use ${withTls(address)}`,
  );
}

function isSamePlace(a: Address, b: Address): boolean {
  if (a.network !== b.network) return false;
  if (a.network !== "tcp") return resolve(a.location) === resolve(b.location);
  const isLocal = THIS_MACHINE.includes(a.host) && THIS_MACHINE.includes(b.host);
  return a.port === b.port && (a.host === b.host || isLocal);
}

/** Reads a proxy's listening address. It gives only the place and TLS; the rest is taken from the target. */
export function parseProxyAddress(text: string, target: Address): Address {
  const address = parseListenAddress(text);
  if (address.protocol !== DEFAULT_PROTOCOL && address.protocol !== target.protocol) {
    throw inputError(
      `a proxy changes no byte, so it cannot turn ${address.protocol} into ${target.protocol}`,
      "name the protocol in the target's address",
    );
  }
  if (address.network === "stdio")
    throw inputError("a proxy listens on a port or a Unix socket, not on stdio");
  if (isSamePlace(address, target)) throw inputError(`the proxy would forward ${address.text} to itself`);
  if (address.tls && outlineOf(target.protocol).addresses.selector)
    throw inputError(
      `${target.protocol} over TLS is supported towards the server only`,
      "listen without TLS",
    );
  const { protocol, httpPath, yamux } = target;
  const isBare = target.http === "auto" && address.http === "auto";
  const http = target.http === "auto" && !isBare ? "none" : target.http;
  return { ...address, protocol, http, httpPath, yamux };
}
