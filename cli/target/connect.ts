import { decodeText } from "../../lib/codec/text.ts";
import { Client, type ClientOptions, loopbackPair } from "../../lib/mod.ts";
import { authoritiesFromEnvironment } from "../input/authorities.ts";
import { pluginFlagsIn } from "../input/plugin-flags.ts";
import { readBytes } from "../input/text.ts";
import { usageError } from "../output/exit-code.ts";
import { createTracer, note } from "../output/messages.ts";
import { explainByExecutable, loadSchema } from "./schema.ts";
import type { SchemaTarget } from "./schema-options.ts";
import { partsOf, settingsFor, type Target } from "./target.ts";

/** Flags that are client options as they stand. */
const SAME_NAME = [
  "timeout",
  "connectTimeout",
  "retry",
  "path",
  "post",
  "contentType",
  "askListings",
  "debugPath",
  "user",
  "proxy",
  "codec",
  "token",
  "gzip",
  "heartbeat",
  "group",
  "maxMessageSize",
  "maxDepth",
  "probe",
  "allowUnknownFields",
] as const;

export const DEMO_NOTE = "no address was given, so this is the built-in demo server";

function pairs(lines: string[], separator: string, flag: string): Record<string, string> {
  const result = new Map<string, string>();
  for (const line of lines) {
    const at = line.indexOf(separator);
    // The text is not repeated in the error: it may be a secret.
    if (at < 1) throw usageError(`${flag} takes NAME${separator}VALUE`);
    const [name, value] = [line.slice(0, at), line.slice(at + 1)];
    if (separator === "=" && result.has(name)) throw usageError(`${flag} ${name} is given twice`);
    result.set(name, separator === "=" ? value : [result.get(name) ?? [], value.trim()].flat().join(", "));
  }
  return Object.fromEntries(result);
}

export function readPem(path: string | undefined): string | undefined {
  return path === undefined ? undefined : decodeText(readBytes(path), path);
}

const MAX_REMEMBERED_NOTES = 1000;
const rememberedNotes = new Set<string>();

/** A batch would otherwise repeat a note on every line. The oldest is forgotten first, so no new one is lost. */
function noteOnce(message: string): void {
  if (rememberedNotes.has(message)) return;
  if (rememberedNotes.size === MAX_REMEMBERED_NOTES) {
    const [oldest] = rememberedNotes;
    rememberedNotes.delete(oldest);
  }
  rememberedNotes.add(message);
  note(message);
}

export async function clientOptions(target: Target): Promise<ClientOptions> {
  const settings = settingsFor(target);
  const { cacert, cert, key, keyPassword, servername, insecure, header, meta, verbose } = settings;
  const sameName: Record<string, unknown> = {};
  for (const name of SAME_NAME) sameName[name] = settings[name];
  const isForPlugin = pluginFlagsIn(settings) !== undefined || partsOf(target.address)?.plugin;
  return {
    ...sameName,
    plugin: isForPlugin ? await (await import("./plugin-options.ts")).pluginOptions(settings) : undefined,
    tls: {
      ca: readPem(cacert),
      cert: readPem(cert),
      extraCa: authoritiesFromEnvironment,
      key: readPem(key),
      passphrase: keyPassword,
      servername,
      insecure,
    },
    headers: header && pairs(header, ":", "--header"),
    metadata: meta && pairs(meta, "=", "--meta"),
    exactNumbers: true,
    onNote: noteOnce,
    onTrace: verbose ? createTracer() : undefined,
  };
}

export function connectTo(address: string | undefined, options: ClientOptions): Client {
  if (address !== undefined) return new Client(address, options);
  const [near, far] = loopbackPair();
  void import("./demo.ts").then(({ serveDemo }) => serveDemo(far));
  return new Client(near, options);
}

/** Runs `work` with a client, which connects at its first call, and closes it. */
export async function withClient<T>(
  target: SchemaTarget,
  work: (client: Client, options: ClientOptions) => Promise<T>,
  extra?: ClientOptions,
): Promise<T> {
  const options = { ...(await clientOptions(target)), ...extra };
  const client = connectTo(target.address, options);
  if (target.address === undefined) note(DEMO_NOTE);
  try {
    // The options keep it for the clients that `work` makes.
    options.schema = await loadSchema(client, target);
    return await work(client, options);
  } catch (error) {
    const explained = await explainByExecutable(error, target);
    if (!target.method) throw explained;
    throw await (await import("./call-hints.ts")).withCallHint(explained, target, client);
  } finally {
    await client.close();
  }
}
