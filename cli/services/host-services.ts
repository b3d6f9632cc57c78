import { messageOf } from "../../lib/base/error.ts";
import { textOfHead } from "../../lib/codec/text.ts";
import { type MethodInfo, Server } from "../../lib/mod.ts";
import { loadProtocol } from "../../lib/protocol/table/protocols.ts";
import { startsRecording } from "../../lib/recording/format.ts";
import { readFileBytes } from "../input/files.ts";
import { usageError } from "../output/exit-code.ts";
import { note } from "../output/messages.ts";
import { type CannedOptions, isCannedFile, registerCanned } from "./canned.ts";
import { sendConsoleToStderr } from "./console.ts";
import { exportedServer, importModule, registerExports } from "./module.ts";

/** go-plugin names every service `Plugin`, so a server with no such service could answer nothing. */
export function checkServesPlugin(server: Server, source: string): void {
  if (server.methods.some(({ name }) => name.startsWith("Plugin."))) return;
  throw usageError(
    `${source} has no service named Plugin, the only name that go-plugin calls`,
    'write export const Plugin = { ... } in a module, or {"Plugin.Method": REPLY} in canned replies',
  );
}

async function load(path: string, label: string, options: CannedOptions = {}): Promise<Server> {
  const server = new Server({
    onError: (error) => note(`${label}: dropped: ${messageOf(error)}`),
    onNote: options.isClient ? note : undefined,
  });
  if (isCannedFile(path)) {
    registerCanned(server, path, options);
    return server;
  }
  sendConsoleToStderr();
  const module = await importModule(path);
  const own = exportedServer(module);
  if (!own) registerExports(server, module, { schema: options.schema });
  return own ?? server;
}

/** The server of `--serve`, which notes the requests that it could not answer. */
export async function loadResponder(path: string, protocol: string, schema?: MethodInfo[]): Promise<Server> {
  if (!isCannedFile(path) && startsRecording(textOfHead(readFileBytes(path).subarray(0, 256))))
    throw usageError(
      `${path} is a recording, which cannot answer a server's requests`,
      "give a module or canned replies",
    );
  const server = await load(path, path, {
    schema,
    protocols: [await loadProtocol(protocol)],
    isClient: true,
  });
  if (server.methods.length === 0) throw usageError(`${path} has no method to serve`);
  server.addPlugin({
    afterWrite({ method }, { error }) {
      if (method && error !== undefined) note(`${path} answered ${method} with an error: ${error}`);
    },
  });
  return server;
}

/** A server for each file, which notes every call that the plugin makes. */
export async function loadHostServices(paths: string[]): Promise<Server[]> {
  const servers: Server[] = [];
  for (const path of paths) {
    const server = await load(path, "host");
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

/**
 * Go code built on go-plugin takes an empty reply into an `any` as often as into a struct. No encoding fits both,
 * and the wrong one ends the connection, so the guess is said once for each method.
 */
export function noteEmptyReplies(server: Server): void {
  const noted = new Set<string>();
  server.addPlugin({
    beforeWrite({ method }, { reply, error }) {
      const isEmpty = error === undefined && (reply === undefined || reply === null);
      if (!isEmpty || noted.has(method) || server.lookup(method)?.reply) return;
      noted.add(method);
      note(
        `assuming that Go takes the empty reply of ${method} as a struct; for an interface{}, ` +
          'declare it with method({ reply: t.any }, handler), or "$type": "any" in canned replies',
      );
    },
  });
}
