import { inputError, protocolError, RpcError } from "../base/error.ts";
import { DEFAULT_MAX_MESSAGE_SIZE } from "../base/limits.ts";
import { within } from "../base/timers.ts";
import { Connection } from "../client/connection.ts";
import { GOB } from "../protocol/netrpc/gob.ts";
import { type Address, placeOf } from "../transport/address.ts";
import type { Link } from "../transport/link.ts";
import { Attempt, openSocket } from "../transport/open-socket.ts";
import { asksForTls, type TlsOptions } from "../transport/tls.ts";
import { expectYamux } from "../transport/yamux/dial.ts";
import { YamuxSession } from "../transport/yamux/session.ts";
import { t } from "../value/notation/type-builder.ts";
import { StreamBroker } from "./broker.ts";
import type { Handshake } from "./handshake.ts";
import { LineSplitter } from "./line-splitter.ts";
import { ObjectLink } from "./object-link.ts";
import type { HostOptions, PluginOptions } from "./options.ts";
import { PluginProcess } from "./plugin-process.ts";

/** Go's host waits this long between Quit and killing the plugin. */
const QUIT_PATIENCE_MS = 2000;
const LAST_PING_MS = 250;
/** After a plugin closes a stream, this is how long to wait for a ping's reply or its exit to show why. */
const DIAGNOSIS_MS = 1000;

/** Where to connect, and with which certificates. */
interface Destination {
  address: Address;
  tls: TlsOptions | undefined;
}

/** A setting that cannot take effect is refused, so that it does not pass for a check or for security. */
function checkOptions({ network, text }: Address, { plugin = {}, tls }: HostOptions): void {
  if (plugin.autoMtls && asksForTls(tls))
    throw inputError("AutoMTLS makes its own certificates, but TLS settings were given");
  if (network === "stdio") return;
  const launchOnly = { AutoMTLS: plugin.autoMtls, "a version": plugin.versions, "an argument": plugin.args };
  for (const [what, given] of Object.entries(launchOnly))
    if (given) throw inputError(`${what} is for a plugin that is launched, but ${text} is already running`);
}

/** The host's side of one go-plugin session, with the plugin's process if it launched one. */
export class PluginHost {
  readonly broker: StreamBroker;
  /** The application's protocol version. Attaching does not tell it. */
  version: number | undefined;
  readonly #address: Address;
  readonly #options: HostOptions;
  readonly #plugin: PluginOptions;
  readonly #dialling = new Attempt();
  #process: PluginProcess | undefined;
  #session: YamuxSession | undefined;
  #control: Connection | undefined;
  #closed: Promise<void> | undefined;

  constructor(address: Address, options: HostOptions) {
    checkOptions(address, options);
    this.#address = address;
    this.#options = options;
    this.#plugin = options.plugin ?? {};
    const onUnknownId = (id: number) => {
      const note = `the plugin dialled the broker id ${id}, under which nothing is served: see --host-service`;
      options.onNote?.(note);
    };
    this.broker = new StreamBroker(() => (this.#session as YamuxSession).open(), onUnknownId);
    for (const service of this.#plugin.hostServices ?? []) this.broker.serve(service);
  }

  get pid(): number | undefined {
    return this.#process?.pid;
  }

  /** Launches or attaches. Nothing is left running if it fails. */
  async start(attempt: Attempt): Promise<void> {
    try {
      const isRunning = this.#address.network !== "stdio";
      const destination = isRunning
        ? { address: this.#address, tls: this.#options.tls }
        : await this.#launch(attempt);
      await this.#connect(destination, attempt);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async ping(): Promise<void> {
    await this.#ask("Control.Ping", true);
  }

  /** Makes the plugin create an object, and connects to it. Only an input error proves that none was created. */
  async dispense(name: string): Promise<Link> {
    const id = await this.#ask("Dispenser.Dispense", name).catch(async (error: RpcError) => {
      throw error.code === "remote" ? this.#explainRefusal(name, error) : await this.#explainLoss();
    });
    const stream = await this.broker.dial(Number(id));
    return new ObjectLink(stream, () => this.#explainLoss());
  }

  /** Ends a plugin that was launched, and only leaves one that was attached to. */
  close(): Promise<void> {
    this.#closed ??= this.#close();
    return this.#closed;
  }

  async #launch(attempt: Attempt): Promise<Destination> {
    const { location } = this.#address;
    const { tls, onTrace } = this.#options;
    const certificates = this.#plugin.autoMtls ? await import("./certificate.ts") : undefined;
    const identity = certificates?.createIdentity();
    this.#checkOpen();
    attempt.enter(`waiting for the handshake line of ${location}`);
    const launch = { ...this.#plugin, hostCertificate: identity?.cert, onTrace };
    this.#process = new PluginProcess(location, launch);
    const handshake = await this.#process.handshake();
    this.#acceptVersion(handshake);
    const { address, certificate } = handshake;
    if (!certificates || !identity) return { address: { ...address, tls: asksForTls(tls) }, tls };
    if (!certificate)
      throw protocolError(
        `${location} gave no certificate for AutoMTLS`,
        "it may have a TLSProvider: give --cacert, --cert and --key",
      );
    const ca = certificates.certificateToPem(certificate);
    return {
      address: { ...address, tls: true },
      tls: { ...identity, ca, servername: certificates.CERTIFICATE_NAME },
    };
  }

  /** A plugin that has none of the versions serves its lowest, and reports no error. */
  #acceptVersion({ version }: Handshake): void {
    const { versions } = this.#plugin;
    if (versions?.length && !versions.includes(version)) {
      throw inputError(
        `the plugin ${this.#address.location} lacks version ${versions.join(" or ")}; it offers ${version}`,
        `use --plugin-version ${version}`,
      );
    }
    this.version = version;
    this.#options.onTrace?.(`the plugin is process ${this.pid}, and serves version ${version}`);
  }

  async #connect({ address, tls }: Destination, attempt: Attempt): Promise<void> {
    attempt.enter(`connecting to ${placeOf(address)}`);
    const socket = await openSocket(address, { tls, proxy: this.#options.proxy }, this.#dialling);
    const session = new YamuxSession(socket, "client", {
      onStream: (stream) => void this.broker.accept(stream),
    });
    this.#session = session;
    await expectYamux(session, address, attempt);
    this.#checkOpen();
    // The plugin knows these three streams by their order.
    this.#control = new Connection(session.open(), GOB, placeOf(address), {
      maxMessageSize: DEFAULT_MAX_MESSAGE_SIZE,
    });
    this.#readOutput(session.open(), "stdout");
    this.#readOutput(session.open(), "stderr");
  }

  /** Output is read even if nobody wants it, or a plugin that prints would block. */
  #readOutput(stream: Link, name: "stdout" | "stderr"): void {
    const lines = new LineSplitter((line) => this.#plugin.onOutput?.(line, name));
    stream.listen({ data: (chunk) => lines.push(chunk), close: () => lines.flush() });
  }

  #checkOpen(): void {
    if (this.#closed) throw new RpcError("connection", "the plugin has been closed");
  }

  async #ask(method: string, args: string | boolean): Promise<unknown> {
    if (!this.#control) throw new RpcError("connection", "the plugin is not connected");
    return this.#control.request({ method, args, type: typeof args === "string" ? t.string : t.bool });
  }

  /** Resolves to undefined if the ping has neither succeeded nor failed in time. */
  #answersPing(milliseconds: number): Promise<boolean | undefined> {
    const answered = this.ping().then(() => true);
    return within(milliseconds, answered).catch(() => false);
  }

  #explainRefusal(name: string, { message, reason }: RpcError): RpcError {
    if (reason === "no-service")
      return inputError(`${placeOf(this.#address)} speaks yamux, but is not a plugin`, "use gob+yamux://");
    if (!message.startsWith("unknown plugin type"))
      return new RpcError("connection", `the plugin could not dispense ${JSON.stringify(name)}: ${message}`);
    const where = this.version === undefined ? "" : ` in version ${this.version}`;
    return inputError(
      `the plugin has nothing named ${JSON.stringify(name)}${where}`,
      "--dispense takes a key of its plugin map, which cannot be listed; another --plugin-version may have other names",
    );
  }

  async #explainLoss(): Promise<RpcError> {
    const place = placeOf(this.#address);
    if (await this.#answersPing(DIAGNOSIS_MS)) {
      const message = `the plugin ${place} is running, but closed the connection to its object`;
      return new RpcError("connection", message, { hint: GOB.hints?.hangUp });
    }
    const exit = this.#process && (await within(DIAGNOSIS_MS, this.#process.exited));
    const reason = this.#session?.failure ? `: ${this.#session.failure.message}` : "";
    return exit ?? new RpcError("connection", `the connection to the plugin ${place} was lost${reason}`);
  }

  async #close(): Promise<void> {
    // What a method printed travels apart from its reply. One more exchange lets it arrive.
    const isConnected = (await this.#answersPing(LAST_PING_MS)) !== false;
    // This comes before Quit, so that the plugin's child processes are found while it still runs.
    const ended = this.#process?.end(isConnected ? QUIT_PATIENCE_MS : 0);
    // The reply races the exit, so it is not awaited.
    if (ended) this.#ask("Control.Quit", true).catch(() => {});
    await ended;
    await this.#session?.close();
    this.#dialling.stop(new RpcError("connection", "the plugin has been closed"));
  }
}
