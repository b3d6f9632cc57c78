import { createHash, timingSafeEqual } from "node:crypto";
import { demoServer, loadProtocol, Server, type ServerOptions, withHint } from "../../lib/internal.ts";
import { readHead } from "../../lib/schema/file-head.ts";
import { readSchema } from "../../lib/schema/read-schema.ts";
import { checkNotHeadless, startsRecording, textOfHead } from "../../lib/schema/recording/format.ts";
import { usageError } from "../exit-code.ts";
import { note } from "../output/messages.ts";
import { typesAsServed } from "../plugin/served-types.ts";
import { partsOf } from "../target.ts";
import { registerCanned } from "./canned.ts";
import { exportedServer, importModule, registerExports } from "./module.ts";
import type { StandIn } from "./stand-in.ts";

/** The flags that say what is served, and how, rather than where. */
export interface ServerFlags
  extends Pick<
    ServerOptions,
    "readTimeout" | "writeTimeout" | "idleTimeout" | "abandonTimeout" | "maxCalls" | "maxMessageSize"
  > {
  token?: string;
  capitalize?: boolean;
  positional?: boolean;
  quiet?: boolean;
  go?: string[];
  schema?: string[];
  ignore?: string[];
  dispense?: string[];
}

function tokenCheck(expected: string): ServerOptions["auth"] {
  const digest = (text: string) => createHash("sha256").update(text).digest();
  return (token = "") =>
    [token, token.replace(/^Bearer /i, "")].some((given) => timingSafeEqual(digest(given), digest(expected)));
}

function protocolsAt(addresses: string[]) {
  return Promise.all(addresses.map((address) => loadProtocol(partsOf(address)?.protocol)));
}

function noteUntyped({ methods }: Server): void {
  const untyped = methods.filter(({ args, params, reply }) => !args && !params && !reply);
  if (untyped.length > 0) note(`--go has no types for ${untyped.map(({ name }) => name).join(", ")}`);
}

async function schemaOf(flags: ServerFlags) {
  const paths = [...(flags.go ?? []), ...(flags.schema ?? [])];
  return paths.length > 0 ? typesAsServed(await readSchema(paths, { env: process.env }), flags) : undefined;
}

/** What the command was asked to serve. With no path, that is the demo. */
interface Served {
  path: string | undefined;
  recording: StandIn | undefined;
}

export async function openServed(path: string | undefined, flags: ServerFlags): Promise<Served> {
  const head = path === undefined ? "" : textOfHead(readHead(path));
  checkNotHeadless(head, path ?? "");
  const isRecording = path !== undefined && startsRecording(head);
  if (flags.ignore && !isRecording) throw usageError("--ignore is for serving a recording");
  const hasSchema = flags.go !== undefined || flags.schema !== undefined;
  if (hasSchema && path === undefined)
    throw usageError("--go types a module or canned replies, and none was given");
  if (!isRecording) return { path, recording: undefined };
  if (hasSchema) note("a recording is served as it was on the wire, so --go only tells the names of fields");
  const { StandIn } = await import("./stand-in.ts");
  return { path, recording: await StandIn.open(path, flags.ignore, await schemaOf(flags)) };
}

export async function createServer(served: Served, addresses: string[], flags: ServerFlags): Promise<Server> {
  const { path, recording } = served;
  const { readTimeout, writeTimeout, idleTimeout, abandonTimeout, maxCalls, maxMessageSize, token, quiet } =
    flags;
  if (token === "") throw usageError("--token is empty");
  const settings = {
    readTimeout,
    writeTimeout,
    idleTimeout,
    abandonTimeout,
    maxCalls,
    maxMessageSize,
    auth: token ? tokenCheck(token) : undefined,
  };
  const options = {
    ...settings,
    onError: quiet ? undefined : (error: unknown) => note(`dropped: ${withHint(error)}`),
  };
  if (path === undefined) return demoServer(options);
  const server = new Server({ ...options, verbatim: recording !== undefined });
  const schema = recording ? undefined : await schemaOf(flags);
  if (recording) recording.registerOn(server);
  else if (/\.json[c5]?$/i.test(path))
    registerCanned(server, path, { schema, protocols: await protocolsAt(addresses), quiet });
  else {
    const module = await importModule(path);
    const own = exportedServer(module);
    if (own && Object.values(settings).some(Boolean))
      throw usageError(`${path} exports its own Server`, "set tokens, timeouts and limits there");
    if (own && schema) throw usageError(`${path} exports its own Server`, "give register the schema there");
    if (own) return own;
    const mapName = flags.capitalize ? (name: string) => name[0].toUpperCase() + name.slice(1) : undefined;
    registerExports(server, module, { mapName, positional: flags.positional, schema });
    if (schema && !quiet) noteUntyped(server);
  }
  if (server.methods.length === 0)
    throw usageError(`${path} has nothing to serve`, "export an object with methods, or a function");
  return server;
}
