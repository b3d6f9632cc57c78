import { Client, type ClientOptions, loopbackPair } from "../../lib/mod.ts";
import { canCallBack } from "../../lib/protocol/outline.ts";
import { pickFlags } from "../input/flags.ts";
import { usageError } from "../output/exit-code.ts";
import { createTracer, note, noteOnce } from "../output/messages.ts";
import { OPTION_FLAGS } from "./connection-flags.ts";
import { explainByExecutable, loadSchema } from "./schema.ts";
import { type RequestListener, responderFor } from "./server-requests.ts";
import { settingsFor } from "./settings.ts";
import { addressParts, hasSeveralAddresses, outlineAt, type RpcTarget } from "./target.ts";
import { authoritiesFromEnvironment, readTlsFiles } from "./tls.ts";

const PLUGIN_FLAGS = ["cookie", "dispense", "pluginVersion", "pluginArg", "autoMtls", "hostService"] as const;

export function noteIfDemo({ address }: RpcTarget): void {
  if (address === undefined) noteOnce("no address was given, so this is the built-in demo server");
}

/** A header that is given twice has its values joined, as in HTTP. Metadata that is given twice is refused. */
export function parsePairs(lines: string[], separator: ":" | "=", flag: string): Record<string, string> {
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

export async function clientOptions(
  target: RpcTarget,
  listener: RequestListener = {},
): Promise<ClientOptions> {
  const settings = settingsFor(target);
  const { keyPassword: passphrase, servername, insecure, header, meta, verbose } = settings;
  const isForPlugin =
    PLUGIN_FLAGS.some((key) => settings[key] !== undefined) || addressParts(target.address)?.plugin;
  return {
    ...pickFlags(settings, OPTION_FLAGS),
    plugin: isForPlugin ? await (await import("./plugin-options.ts")).pluginOptions(settings) : undefined,
    tls: { ...readTlsFiles(settings), extraCa: authoritiesFromEnvironment, passphrase, servername, insecure },
    headers: header && parsePairs(header, ":", "--header"),
    metadata: meta && parsePairs(meta, "=", "--meta"),
    serve: canCallBack(outlineAt(target.address)) ? await responderFor(target, listener) : undefined,
    exactNumbers: true,
    onNote: noteOnce,
    onTrace: verbose ? createTracer() : undefined,
  };
}

export function connectTo(address: string | undefined, options: ClientOptions): Client {
  if (address !== undefined) return new Client(address, options);
  const [near, far] = loopbackPair();
  // It is loaded only now, so that a command with an address does not load the server.
  void import("../../lib/api/demo.ts").then(({ demoServer }) => demoServer().serveConnection(far));
  return new Client(near, options);
}

export function refuseUnusedServe({ address, flags }: RpcTarget): void {
  if (flags.serve !== undefined && !canCallBack(outlineAt(address)))
    throw usageError(`--serve needs a server that makes requests, and ${outlineAt(address).name} has none`);
}

/** Runs `work` with a client, which connects at its first call, and closes it. */
export async function withClient<T>(
  target: RpcTarget,
  work: (client: Client, options: ClientOptions) => Promise<T>,
  { listener, ...extra }: ClientOptions & { listener?: RequestListener } = {},
): Promise<T> {
  refuseUnusedServe(target);
  const options = { ...(await clientOptions(target, listener)), ...extra };
  const client = connectTo(target.address, options);
  noteIfDemo(target);
  if (hasSeveralAddresses(target)) note("only the last -a is called; rpc call --all calls each");
  try {
    // The schema goes into the options too, for any other client that `work` makes.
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
