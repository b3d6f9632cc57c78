import { createHash, timingSafeEqual } from "node:crypto";
import { withHint } from "../../../lib/base/error.ts";
import { textOfHead } from "../../../lib/codec/text.ts";
import { demoServer, Server, type ServerOptions } from "../../../lib/mod.ts";
import { readSchema } from "../../../lib/origins/read-schema.ts";
import { asPluginMethods } from "../../../lib/plugin/methods.ts";
import { loadProtocol } from "../../../lib/protocol/table/protocols.ts";
import { checkNotHeadless, startsRecording } from "../../../lib/recording/format.ts";
import type { StandIn } from "../../../lib/recording/stand-in.ts";
import { readHead } from "../../../lib/schema/file-head.ts";
import { PathSet } from "../../../lib/value/path/path-set.ts";
import { pickFlags, type SchemaFlags, schemaPaths } from "../../input/flags.ts";
import { noteKeyGuess } from "../../input/path.ts";
import { usageError } from "../../output/exit-code.ts";
import { note } from "../../output/messages.ts";
import { isCannedFile, registerCanned } from "../../services/canned.ts";
import { exportedServer, importModule, registerExports } from "../../services/module.ts";
import { addressParts } from "../../target/target.ts";

const TIMEOUTS = ["readTimeout", "writeTimeout", "idleTimeout", "abandonTimeout"] as const;
const LIMITS = [...TIMEOUTS, "maxCalls", "maxMessageSize"] as const;

/** The flags that say what is served, and how, rather than where. */
export interface ServerFlags extends SchemaFlags, Pick<ServerOptions, (typeof LIMITS)[number] | "maxDepth"> {
  token?: string;
  capitalize?: boolean;
  positional?: boolean;
  quiet?: boolean;
  ignore?: string[];
  dispense?: string[];
}

function tokenCheck(expected: string): ServerOptions["auth"] {
  const digest = (text: string) => createHash("sha256").update(text).digest();
  return (token = "") =>
    [token, token.replace(/^Bearer /i, "")].some((given) => timingSafeEqual(digest(given), digest(expected)));
}

function protocolsAt(addresses: string[]) {
  return Promise.all(addresses.map((address) => loadProtocol(addressParts(address)?.protocol)));
}

function noteUntyped({ methods }: Server): void {
  const untyped = methods.filter(({ args, params, reply }) => !args && !params && !reply);
  if (untyped.length > 0) note(`--go has no types for ${untyped.map(({ name }) => name).join(", ")}`);
}

async function schemaOf(flags: ServerFlags) {
  const paths = schemaPaths(flags);
  const methods = paths && (await readSchema(paths, { env: process.env }));
  if (!methods || !flags.dispense) return methods;
  // A plugin never serves its methods under the name of their Go type.
  return asPluginMethods(methods, { dispense: flags.dispense[0], onNote: note });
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
  const hasSchema = schemaPaths(flags) !== undefined;
  if (hasSchema && path === undefined)
    throw usageError("--go types a module or canned replies, and none was given");
  if (!isRecording) return { path, recording: undefined };
  if (hasSchema) note("a recording is served as it was on the wire, so --go only tells the names of fields");
  const { StandIn } = await import("../../../lib/recording/stand-in.ts");
  const ignored = new PathSet(flags.ignore, { onGuess: noteKeyGuess });
  const schema = await schemaOf(flags);
  return { path, recording: await StandIn.open(path, { ignored, schema, onNote: note }) };
}

export async function buildServer(served: Served, addresses: string[], flags: ServerFlags): Promise<Server> {
  const { path, recording } = served;
  const { token, quiet } = flags;
  if (token === "") throw usageError("--token is empty");
  const settings = { ...pickFlags(flags, LIMITS), auth: token ? tokenCheck(token) : undefined };
  const options = {
    ...settings,
    maxDepth: flags.maxDepth,
    onNote: quiet ? undefined : note,
    onError: quiet ? undefined : (error: unknown) => note(`dropped: ${withHint(error)}`),
  };
  if (path === undefined) return demoServer(options);
  const server = new Server({ ...options, verbatim: recording !== undefined });
  const schema = recording ? undefined : await schemaOf(flags);
  if (recording) recording.registerOn(server);
  else if (isCannedFile(path))
    registerCanned(server, path, { schema, protocols: await protocolsAt(addresses), quiet });
  else {
    const module = await importModule(path);
    const own = exportedServer(module);
    if (own && Object.values(settings).some(Boolean))
      throw usageError(`${path} exports its own Server`, "set tokens, timeouts and limits there");
    if (own && schema) throw usageError(`${path} exports its own Server`, "give register the schema there");
    if (own && flags.maxDepth) note(`${path} exports its own Server, so set maxDepth there`);
    if (own) return own;
    const mapName = flags.capitalize ? (name: string) => name[0].toUpperCase() + name.slice(1) : undefined;
    registerExports(server, module, { mapName, positional: flags.positional, schema });
    if (schema && !quiet) noteUntyped(server);
  }
  if (server.methods.length === 0)
    throw usageError(`${path} has nothing to serve`, "export an object with methods, or a function");
  return server;
}
