import { inputError, protocolError } from "../base/error.ts";
import { type Address, formatHostPort, splitAddress } from "../transport/address.ts";

/** The version of go-plugin's own protocol. */
const CORE_VERSION = "1";
const HANDSHAKE = /^(\d+)\|(\d+)\|([^|]*)\|([^|]*)(?:\|([^|]*))?(?:\|([^|]*))?/;
const LONGEST_QUOTE = 200;

/** The variables by which a host instructs the plugin that it launches. */
export const VARIABLES = {
  versions: "PLUGIN_PROTOCOL_VERSIONS",
  socketFolder: "PLUGIN_UNIX_SOCKET_DIR",
  socketGroup: "PLUGIN_UNIX_SOCKET_GROUP",
  hostCertificate: "PLUGIN_CLIENT_CERT",
  minPort: "PLUGIN_MIN_PORT",
  maxPort: "PLUGIN_MAX_PORT",
} as const;

/** How a plugin's complaint about its cookie begins. */
export const NO_COOKIE = "This binary is a plugin";

/** What a plugin says in its first line of output. */
export interface Handshake {
  version: number;
  address: Address;
  /** In DER, as base64, under AutoMTLS. */
  certificate: string | undefined;
}

/** Fails with an error that says why `program`, which printed the line, cannot be called. */
export function parseHandshake(line: string, program: string): Handshake {
  const [match, core, version, network, place, protocol, certificate] = HANDSHAKE.exec(line.trim()) ?? [];
  if (match === undefined) {
    throw protocolError(
      `${program} printed ${JSON.stringify(line.slice(0, LONGEST_QUOTE))} where its handshake should be`,
      "a plugin must print nothing on stdout before plugin.Serve: use stderr there",
    );
  }
  if (core !== CORE_VERSION)
    throw inputError(`${program} speaks core protocol ${core}, but go-plugin's is ${CORE_VERSION}`);
  if (protocol === "grpc")
    throw inputError(
      `${program} is a gRPC plugin`,
      "only net/rpc plugins can be called; use a gRPC client such as grpcurl",
    );
  if (protocol && protocol !== "netrpc")
    throw inputError(`${program} speaks ${JSON.stringify(protocol)}, not net/rpc`);
  if ((network !== "unix" && network !== "tcp") || place === "")
    throw protocolError(
      `${program} names no socket or port in its handshake: ${JSON.stringify(`${network}|${place}`)}`,
    );
  const address = splitAddress(`plugin+${network}://${place}`);
  return { version: Number(version), address, certificate: certificate || undefined };
}

export function formatHandshake({ version, address, certificate = "" }: Handshake): string {
  const { network, location, host, port = 0 } = address;
  const place = network === "unix" ? location : formatHostPort(host, port);
  return [CORE_VERSION, version, network, place, "netrpc", certificate.replace(/=+$/, "")].join("|");
}
