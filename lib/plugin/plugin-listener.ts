import { join } from "node:path";
import { inputError, RpcError } from "../error.ts";
import { parseListenAddress } from "../protocol/table.ts";
import { type Address, formatAddress } from "../transport/address.ts";
import type { Link } from "../transport/link.ts";
import { listenSocket } from "../transport/listen-socket.ts";
import type { YamuxSession } from "../transport/yamux/session.ts";
import { createIdentity } from "./certificate.ts";
import { formatHandshake, NO_COOKIE, VARIABLES } from "./handshake.ts";
import type { PluginSet, ServedPlugin, ServePluginOptions } from "./options.ts";
import { serveHost } from "./plugin-session.ts";
import { createSocketFolder, type SocketFolder } from "./socket-folder.ts";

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
  const folder = createSocketFolder(env[VARIABLES.socketFolder] || undefined);
  return { address: parseListenAddress(`plugin+unix://${join(folder.path, "socket")}`), folder };
}

export async function listenAsPlugin(plugins: PluginSet, options: ServePluginOptions): Promise<ServedPlugin> {
  checkCookie(options);
  const version = chooseVersion(options);
  const hostCertificate = options.env?.[VARIABLES.hostCertificate];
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
  const bound = await listenSocket({ ...address, tls: identity !== undefined }, tls, accept).catch(
    async (error) => {
      await folder?.remove();
      throw error;
    },
  );
  const close = async () => {
    bound.close();
    await Promise.all([folder?.remove(), ...[...sessions].map((session) => session.close())]);
  };
  return {
    handshake: formatHandshake({ version, address: bound.address, certificate: identity?.base64 }),
    address: formatAddress(bound.address),
    version,
    quit,
    close,
    [Symbol.asyncDispose]: close,
  };
}
