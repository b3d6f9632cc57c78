import { inputError } from "../error.ts";
import type { CodecOptions, Protocol } from "../protocol/protocol.ts";
import type { Address } from "../transport/address.ts";

import type { Link } from "../transport/link.ts";
import { Attempt, openSocket, withinTimeout } from "../transport/open-socket.ts";

import { type ClientOptions, DEFAULT_CONNECT_TIMEOUT_MS } from "./options.ts";

/**
 * A bare address takes its transport from the settings. Any other must use them all: a certificate that is
 * ignored must not pass for security.
 */
export function withTransportOptions(address: Address, options: ClientOptions): Address {
  const { text, tls, http, network, location } = address;
  const wantsTls = Object.values(options.tls ?? {}).some(Boolean);
  const wantsHttp = options.path !== undefined || Object.keys(options.headers ?? {}).length > 0;
  if (http === "auto") return { ...address, tls: wantsTls, http: wantsHttp ? "http" : "auto" };
  if (network !== "tcp" && location === "") {
    throw inputError(`${text} names no ${network === "unix" ? "socket" : "command"}`);
  }
  if (wantsTls && !tls) {
    throw inputError(`TLS settings were given, but ${text} does not use TLS`, "use tls:// or https://");
  }
  if (wantsHttp && http === "none") {
    throw inputError(
      `an HTTP path or header was given, but ${text} does not use HTTP`,
      "use http:// or https://",
    );
  }
  return address;
}

/** Opens every layer of an address, up to where the protocol's own messages begin. */
export async function openLink(
  address: Address,
  protocol: Protocol,
  options: ClientOptions & CodecOptions,
  attempt: Attempt,
): Promise<Link> {
  const { selector, http } = protocol;
  const { headers, maxMessageSize, tls = {} } = options;
  const socket = await openSocket(address, tls, attempt, selector && Uint8Array.of(selector.tls));
  if (selector) socket.write(Uint8Array.of(selector.rpc));
  if (address.http === "none" || address.http === "auto") return socket;
  const path = options.path ?? address.httpPath ?? http?.path ?? "/";
  try {
    if (address.http === "ws") {
      attempt.enter(`making the WebSocket handshake for ${path}`);
      const { requestWebSocket } = await import("../transport/websocket.ts");
      return await requestWebSocket(socket, address, path, {
        headers,
        maxMessageSize,
        text: http?.text === true,
      });
    }
    if (http?.connected) {
      attempt.enter(`waiting for the answer to CONNECT ${path}`);
      const { requestTunnel } = await import("../transport/http-client.ts");
      await requestTunnel(socket, address, path, headers);
      return socket;
    }
    if (!http?.respond)
      throw inputError(`${protocol.name} does not run over HTTP`, `use ${protocol.name}+ws://`);
    const open = () => {
      const another = new Attempt();
      return withinTimeout(
        another,
        options.connectTimeout ?? DEFAULT_CONNECT_TIMEOUT_MS,
        openSocket(address, tls, another),
      );
    };
    const { PostLink } = await import("../transport/post-link.ts");
    return new PostLink(socket, { address, path, headers, maxMessageSize, open });
  } catch (error) {
    socket.destroy();
    throw error;
  }
}
