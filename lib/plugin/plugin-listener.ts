import { join } from "node:path";
import { inputError, RpcError } from "../base/error.ts";
import { parseListenAddress } from "../protocol/table/protocols.ts";
import { type Address, formatAddress } from "../transport/address.ts";
import type { Link } from "../transport/link.ts";
import { type BoundSocket, listenSocket } from "../transport/listen-socket.ts";
import type { YamuxSession } from "../transport/yamux/session.ts";
import { createIdentity } from "./certificate.ts";
import { formatHandshake, NO_COOKIE, VARIABLES } from "./handshake.ts";
import type { PluginEnv, PluginSet, ServedPlugin, ServePluginOptions } from "./options.ts";
import { serveHost } from "./plugin-session.ts";
import { createSocketFolder, type SocketFolder } from "./socket-folder.ts";
import { shareWithGroup } from "./socket-group.ts";

const SOCKET_NAME = "socket";
const LAST_PORT = 65_535;

type Listen = (at: Address) => Promise<BoundSocket>;

function checkCookie({ cookie = {}, env = {} }: ServePluginOptions): void {
  for (const [key, value] of Object.entries(cookie)) {
    if (env[key] === value) continue;
    throw inputError(
      `${NO_COOKIE}, and its host did not set the magic cookie ${key} to the right value`,
      "let the host launch it, or listen at plugin+unix:///socket for hosts to attach",
    );
  }
}

/** As in Go: the highest version that both have, or else our lowest, which the host then refuses. */
function chooseVersion({ versions = [], env = {} }: ServePluginOptions): number {
  const ours = versions.length > 0 ? versions : [1];
  const offered = env[VARIABLES.versions]?.split(",") ?? [];
  const common = ours.filter((version) => offered.includes(`${version}`));
  return common.length > 0 ? Math.max(...common) : Math.min(...ours);
}

function choosePlace({ address, env = {} }: ServePluginOptions): { address: Address; folder?: SocketFolder } {
  if (address !== undefined) {
    const given = parseListenAddress(address);
    if (given.plugin && given.network !== "stdio" && !given.tls) return { address: given };
    throw inputError(
      `a plugin cannot listen at ${given.text}`,
      "write plugin+unix:///socket or plugin+tcp://:port",
    );
  }
  if (process.platform === "win32") return { address: parseListenAddress("plugin+tcp://:0") };
  const folder = createSocketFolder(SOCKET_NAME, env[VARIABLES.socketFolder]);
  return { address: parseListenAddress(`plugin+unix://${join(folder.path, SOCKET_NAME)}`), folder };
}

/** As in Go, a limit that is not set is 0, and port 0 is any free port. */
function portRange(env: PluginEnv): [number, number] {
  const [min, max] = [env[VARIABLES.minPort] || "0", env[VARIABLES.maxPort] || "0"];
  if (/^\d+$/.test(min) && /^\d+$/.test(max) && Number(min) <= Number(max))
    return [Number(min), Math.min(Number(max), LAST_PORT)];
  throw inputError(`${VARIABLES.minPort} and ${VARIABLES.maxPort} are no range of ports: ${min} to ${max}`);
}

/** Where the port is left open, takes the first free one of those that the host allows. */
async function listenInRange(address: Address, env: PluginEnv, listen: Listen): Promise<BoundSocket> {
  if (address.network !== "tcp" || address.port !== 0) return listen(address);
  const [min, max] = portRange(env);
  let failure: RpcError | undefined;
  for (let port = min; port <= max; port++) {
    try {
      return await listen({ ...address, port });
    } catch (error) {
      failure = error as RpcError;
      if (!/EADDRINUSE|EACCES/.test(`${(failure.cause as { code?: string })?.code}`)) throw error;
    }
  }
  const hint = `widen the range in ${VARIABLES.minPort} and ${VARIABLES.maxPort}`;
  throw new RpcError("connection", `no port from ${min} to ${max} is free`, { hint, cause: failure });
}

export async function listenAsPlugin(plugins: PluginSet, options: ServePluginOptions): Promise<ServedPlugin> {
  checkCookie(options);
  const version = chooseVersion(options);
  const { env = {} } = options;
  const hostCertificate = env[VARIABLES.hostCertificate];
  const identity = hostCertificate ? createIdentity() : undefined;
  const tls = identity ? { ...identity, ca: hostCertificate } : {};

  const sessions = new Set<YamuxSession>();
  let onQuit: () => void;
  const quit = new Promise<void>((resolve) => {
    onQuit = resolve;
  });
  const accept = (socket: Link) => {
    const session = serveHost(socket, plugins, onQuit);
    sessions.add(session);
    void session.closed().then(() => {
      sessions.delete(session);
      if (session.failure instanceof RpcError) options.onError?.(session.failure);
    });
  };

  const { address, folder } = choosePlace(options);
  let bound: BoundSocket | undefined;
  const close = async () => {
    bound?.close();
    await Promise.all([folder?.remove(), ...[...sessions].map((session) => session.close())]);
  };
  try {
    const listen: Listen = (at) => listenSocket({ ...at, tls: identity !== undefined }, tls, accept);
    bound = await listenInRange(address, env, listen);
    const group = env[VARIABLES.socketGroup];
    if (group && address.network === "unix") shareWithGroup(address.location, group, 0o660);
    if (group && folder) shareWithGroup(folder.path, group, 0o710);
  } catch (error) {
    await close();
    throw error;
  }
  return {
    handshake: formatHandshake({ version, address: bound.address, certificate: identity?.base64 }),
    address: formatAddress(bound.address),
    version,
    quit,
    close,
    [Symbol.asyncDispose]: close,
  };
}
