import { amend, RpcError, toRpcError } from "../base/error.ts";
import { DEFAULT_MAX_MESSAGE_SIZE } from "../base/limits.ts";
import type { CodecOptions, Protocol } from "../protocol/protocol.ts";
import { chooseCodec, loadProtocol, parseAddress } from "../protocol/table/protocols.ts";
import { type Address, formatAddress, placeOf } from "../transport/address.ts";
import { detectHint } from "../transport/address-hints.ts";
import type { Link } from "../transport/link.ts";
import { Attempt, withinTimeout } from "../transport/open-socket.ts";
import { type Connectable, toLink } from "../transport/stream-link.ts";
import { Connection } from "./connection.ts";
import type { Dialer, DialerFor } from "./dialer.ts";
import { checkFeatures } from "./features.ts";
import { openLink, withTransportOptions } from "./open-link.ts";
import { type CallerOptions, type ClientState, DEFAULT_CONNECT_TIMEOUT_MS } from "./options.ts";
import { askRawOrHttp } from "./raw-or-http.ts";

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;

type SendAlong = (connection: Connection) => void;

/** A server that takes the connection and then says nothing may be waiting for another protocol. */
function hintForSilence({ stage }: Attempt, address: Address | undefined): string | undefined {
  if (stage.startsWith("connecting") || !address) return undefined;
  return detectHint(stage.includes("TLS handshake") ? { ...address, tls: false } : address);
}

/** Keeps a client connected: dials, retries, and dials again after a loss. */
export class Connector {
  state: ClientState = "idle";
  /** Undefined for a connection that was handed over. */
  address: Address | undefined;
  protocol: Protocol | undefined;
  current: Connection | undefined;
  /** The server closes the connection after each request that it refuses. */
  hangsUpAfterRefusal = false;
  readonly options: CallerOptions & CodecOptions;
  readonly #onLoss: () => void;
  readonly #all = new Set<Connection>();
  #given: Link | undefined;
  readonly #loadDialer: ReturnType<DialerFor>;
  #dialer: Dialer | undefined;
  #connecting: Promise<Connection> | undefined;
  #attempt: Attempt | undefined;
  #interrupt: ((error: RpcError) => void) | undefined;
  /** Set when there will be no more connections. */
  #final: RpcError | undefined;

  constructor(
    target: string | Connectable,
    options: CallerOptions,
    onLoss: () => void,
    dialerFor?: DialerFor,
  ) {
    this.options = { ...options, maxMessageSize: options.maxMessageSize ?? DEFAULT_MAX_MESSAGE_SIZE };
    this.#onLoss = onLoss;
    if (typeof target !== "string") {
      this.#given = toLink(target);
      return;
    }
    this.address = withTransportOptions(parseAddress(target), options);
    this.#loadDialer = dialerFor?.(this.address);
  }

  /** What the connection is doing, while there is none. */
  get stage(): string | undefined {
    return this.#attempt?.stage;
  }

  get description(): string {
    return this.address ? formatAddress(this.address) : "loopback";
  }

  async loadProtocol(): Promise<Protocol> {
    if (this.protocol) return this.protocol;
    const protocol = await loadProtocol(this.options.protocol ?? this.address?.protocol);
    checkFeatures(protocol, this.options);
    this.options.codec = chooseCodec(protocol, this.options.codec);
    this.protocol = protocol;
    return protocol;
  }

  /**
   * `sendAlong` may add probes to those that ask a bare address whether it is raw or HTTP. Their answers count
   * only if this resolves to the connection that they went on.
   */
  connect(sendAlong?: SendAlong): Promise<Connection> {
    if (this.current?.usable) return Promise.resolve(this.current);
    if (this.#final) return Promise.reject(this.#final);
    this.#connecting ??= new Promise<Connection>((resolve, reject) => {
      this.#interrupt = reject;
      this.#connectWithRetries(sendAlong).then(resolve, reject);
    }).finally(() => {
      this.#connecting = this.#attempt = undefined;
    });
    return this.#connecting;
  }

  /** Another connector to the same server, for a question of the client's own; undefined if there can be none. */
  aside(): Connector | undefined {
    const { address, options } = this;
    // Dialling a command would start it a second time, and a dialer's links may have effects.
    if (!address || address.network === "stdio" || this.hasDialer) return undefined;
    const settings = { ...options, retry: 0, onStateChange: undefined, onTrace: undefined };
    const other = new Connector(this.description, settings, () => {});
    other.address = { ...address, http: address.http === "auto" ? "none" : address.http };
    return other;
  }

  /** Undefined if the address takes only a socket. */
  dialer(): Promise<Dialer> | undefined {
    if (this.#dialer && !this.#final) return Promise.resolve(this.#dialer);
    return this.#loadDialer?.().then((loaded) => {
      if (this.#final) throw this.#final;
      this.#dialer ??= loaded;
      return this.#dialer;
    });
  }

  get hasDialer(): boolean {
    return this.#loadDialer !== undefined;
  }

  async close(cause: RpcError): Promise<void> {
    this.#final = cause;
    this.#setState("closed");
    this.#attempt?.stop(cause);
    this.#interrupt?.(cause);
    this.#given?.destroy();
    await Promise.all([...this.#all].map((connection) => connection.close(cause)));
    await this.#dialer?.close();
  }

  async #connectWithRetries(sendAlong: SendAlong | undefined): Promise<Connection> {
    const protocol = await this.loadProtocol();
    const { retry = 0, onTrace } = this.options;
    for (let failures = 0; ; failures++) {
      if (this.#final) throw this.#final;
      this.#setState("connecting");
      const attempt = new Attempt(onTrace);
      this.#attempt = attempt;
      try {
        return await this.#tryOnce(protocol, attempt, sendAlong);
      } catch (thrown) {
        const error = amend(toRpcError(thrown, "connection"), { sent: false });
        const mayRetry = failures < retry && error.code !== "input" && !this.#final && !this.#dialer?.isSpent;
        if (!mayRetry) {
          this.#setState("disconnected", error);
          throw error;
        }
        onTrace?.(`${error.message}; trying again`);
        await this.#pause(Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS), attempt);
      }
    }
  }

  async #tryOnce(
    protocol: Protocol,
    attempt: Attempt,
    sendAlong: SendAlong | undefined,
  ): Promise<Connection> {
    const { connectTimeout = DEFAULT_CONNECT_TIMEOUT_MS } = this.options;
    const opening = this.#open(protocol, attempt, sendAlong);
    const hint = () => hintForSilence(attempt, this.address);
    return this.#adopt(await withinTimeout(attempt, connectTimeout, opening, hint));
  }

  /** Closing the client stops the attempt, and so the timer, which would keep the process alive. */
  #pause(milliseconds: number, attempt: Attempt): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      attempt.holds(() => this.#final && clearTimeout(timer));
    });
  }

  async #open(protocol: Protocol, attempt: Attempt, sendAlong: SendAlong | undefined): Promise<Connection> {
    const { address } = this;
    if (!address) return this.#takeOverGiven(protocol);
    const connection = await this.#dial(address, protocol, attempt);
    if (address.http !== "auto" || !connection.codec.probe) return connection;
    attempt.enter(`asking ${placeOf(address)} whether it is raw or HTTP`);
    const finding = await askRawOrHttp(connection, sendAlong);
    if (finding.kind === "raw") {
      address.http = "none";
      connection.survivesRefusals = true;
      // It may have hung up on a probe that was sent along.
      return connection.cause ? this.#dial(address, protocol, attempt) : connection;
    }
    if (finding.kind === "http") {
      attempt.enter("it is HTTP");
      return this.#settleOn({ ...address, http: "http" }, protocol, attempt);
    }
    attempt.enter("it hung up");
    this.hangsUpAfterRefusal ||= finding.afterRefusal;
    const raw: Address = { ...address, http: "none" };
    // A server that has answered nothing has not shown what it is, so it is asked again next time.
    const again = connection.understood
      ? this.#settleOn(raw, protocol, attempt)
      : this.#dial(raw, protocol, attempt);
    return again.catch(() => Promise.reject(finding.loss));
  }

  #takeOverGiven(protocol: Protocol): Connection {
    const link = this.#given;
    this.#given = undefined;
    if (!link) throw new RpcError("connection", "the connection has ended, and there is no address to dial");
    return new Connection(link, protocol, "the other end", this.options);
  }

  async #dial(address: Address, protocol: Protocol, attempt: Attempt): Promise<Connection> {
    const dialer = this.hasDialer ? await this.dialer() : undefined;
    const link = await (dialer?.open(attempt) ?? openLink(address, protocol, this.options, attempt));
    return new Connection(link, protocol, placeOf(address), this.options);
  }

  /** Dials `address`, and keeps it for later connections if that works. */
  async #settleOn(address: Address, protocol: Protocol, attempt: Attempt): Promise<Connection> {
    const connection = await this.#dial(address, protocol, attempt);
    this.address = address;
    return connection;
  }

  #adopt(connection: Connection): Connection {
    if (connection.cause) throw connection.cause;
    this.current = connection;
    this.#all.add(connection);
    void connection.wire.link.closed().then(() => this.#all.delete(connection));
    connection.onEnd = (cause) => {
      if (this.options.redial === false || !this.address) this.#final ??= cause;
      this.#onLoss();
      this.#setState("disconnected", cause);
    };
    this.options.onTrace?.(`connected to ${this.description}`);
    this.#setState("connected");
    return connection;
  }

  #setState(state: ClientState, cause?: RpcError): void {
    if (this.state === "closed") return;
    this.state = state;
    const { onStateChange } = this.options;
    if (onStateChange) queueMicrotask(() => onStateChange(state, cause));
  }
}
