import { messageOf } from "../../lib/base/error.ts";
import { Server } from "../../lib/mod.ts";
import { usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { registerCanned } from "./canned.ts";
import { exportedServer, importModule, registerExports } from "./module.ts";
import { noteEmptyReplies } from "./plugin-types.ts";

/** go-plugin names every service `Plugin`, so a server with no such service could answer nothing. */
export function checkServesPlugin(server: Server, source: string): void {
  if (server.methods.some(({ name }) => name.startsWith("Plugin."))) return;
  throw usageError(
    `${source} has no service named Plugin, the only name that go-plugin calls`,
    'write export const Plugin = { ... } in a module, or {"Plugin.Method": REPLY} in canned replies',
  );
}

async function load(path: string): Promise<Server> {
  const server = new Server({ onError: (error) => note(`host: dropped: ${messageOf(error)}`) });
  if (/\.json[c5]?$/i.test(path)) {
    registerCanned(server, path);
    return server;
  }
  // Stdout is for the reply, so what the module prints must go elsewhere.
  console.log = console.info = console.debug = console.error;
  const module = await importModule(path);
  const own = exportedServer(module);
  if (!own) registerExports(server, module, {});
  return own ?? server;
}

/** A server for each file, which notes every call that the plugin makes. */
export async function loadHostServices(paths: string[]): Promise<Server[]> {
  const servers: Server[] = [];
  for (const path of paths) {
    const server = await load(path);
    checkServesPlugin(server, path);
    noteEmptyReplies(server);
    server.addPlugin({
      afterWrite({ method }, { error }) {
        if (method) note(`host: ${method} ${error === undefined ? "ok" : `error: ${error}`}`);
      },
    });
    servers.push(server);
  }
  return servers;
}
