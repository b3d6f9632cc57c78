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

const FIRST_RETRY_MS = 100;
const LONGEST_RETRY_MS = 2000;

/** Writes behind the greetings on a bare address, to share their round trip. */
export type SendAlong = (connection: Connection) => void;

/** What a server at a bare address turned out to be. */
export type RawOrHttp = { kind: "raw" } | { kind: "http" } | { kind: "hung up"; error: RpcError };

interface Hooks {
  /** Told when the current connection has ended. */
  onLoss?(): void;
  dialerFor?: DialerFor;
  /** Without it, a bare address is taken for a raw one. */
  askRawOrHttp?(connection: Connection, sendAlong?: SendAlong): Promise<RawOrHttp>;
}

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
  readonly options: CallerOptions & CodecOptions;
  readonly #hooks: Hooks;
  readonly #connections = new Set<Connection>();
  #givenLink: Link | undefined;
  readonly #loadDialer: ReturnType<DialerFor>;
  #dialer: Dialer | undefined;
  #connecting: Promise<Connection> | undefined;
  #attempt: Attempt | undefined;
  #interrupt: ((error: RpcError) => void) | undefined;
  /** Why there will be no more connections, once that is so. */
  #finalError: RpcError | undefined;

  constructor(target: string | Connectable, options: CallerOptions, hooks: Hooks = {}) {
    this.options = { ...options, maxMessageSize: options.maxMessageSize ?? DEFAULT_MAX_MESSAGE_SIZE };
    this.#hooks = hooks;
    if (typeof target !== "string") {
      this.#givenLink = toLink(target);
      return;
    }
    this.address = withTransportOptions(parseAddress(target), options);
    this.#loadDialer = hooks.dialerFor?.(this.address);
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

  /** `sendAlong` is called only if this is what dials a bare address, and then for each try. */
  connect(sendAlong?: SendAlong): Promise<Connection> {
    if (this.current?.usable) return Promise.resolve(this.current);
    if (this.#finalError) return Promise.reject(this.#finalError);
    this.#connecting ??= new Promise<Connection>((resolve, reject) => {
      this.#interrupt = reject;
      this.#connectWithRetries(sendAlong).then(resolve, reject);
    }).finally(() => {
      this.#connecting = this.#attempt = undefined;
    });
    return this.#connecting;
  }

  /** Another connector to the same server, for a question of the client's own; undefined if there can be none. */
  clone(): Connector | undefined {
    const { address, options } = this;
    // Dialling a command would start it a second time, and a dialer's links may have effects.
    if (!address || address.network === "stdio" || this.hasDialer) return undefined;
    const settings = { ...options, retry: 0, onStateChange: undefined, onTrace: undefined };
    const other = new Connector(this.description, settings);
    other.address = { ...address, http: address.http === "auto" ? "none" : address.http };
    return other;
  }

  /** Undefined if the address takes only a socket. */
  dialer(): Promise<Dialer> | undefined {
    if (this.#dialer && !this.#finalError) return Promise.resolve(this.#dialer);
    return this.#loadDialer?.().then((loaded) => {
      if (this.#finalError) throw this.#finalError;
      this.#dialer ??= loaded;
      return this.#dialer;
    });
  }

  get hasDialer(): boolean {
    return this.#loadDialer !== undefined;
  }

  async close(cause: RpcError): Promise<void> {
    this.#finalError = cause;
    this.#setState("closed");
    this.#attempt?.stop(cause);
    this.#interrupt?.(cause);
    this.#givenLink?.destroy();
    await Promise.all([...this.#connections].map((connection) => connection.close(cause)));
    await this.#dialer?.close();
  }

  async #connectWithRetries(sendAlong: SendAlong | undefined): Promise<Connection> {
    const protocol = await this.loadProtocol();
    const { retry = 0, onTrace } = this.options;
    for (let failures = 0; ; failures++) {
      if (this.#finalError) throw this.#finalError;
      this.#setState("connecting");
      const attempt = new Attempt(onTrace);
      this.#attempt = attempt;
      try {
        return await this.#tryOnce(protocol, attempt, sendAlong);
      } catch (thrown) {
        const error = amend(toRpcError(thrown, "connection"), { sent: false });
        const mayRetry =
          failures < retry && error.code !== "input" && !this.#finalError && !this.#dialer?.isSpent;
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
      attempt.holds(() => this.#finalError && clearTimeout(timer));
    });
  }

  async #open(protocol: Protocol, attempt: Attempt, sendAlong: SendAlong | undefined): Promise<Connection> {
    const { address } = this;
    if (!address) return this.#takeOverGiven(protocol);
    const connection = await this.#dial(address, protocol, attempt);
    const { askRawOrHttp } = this.#hooks;
    if (address.http !== "auto" || !connection.codec.probe || !askRawOrHttp) return connection;
    attempt.enter(`asking ${placeOf(address)} whether it is raw or HTTP`);
    const answer = await askRawOrHttp(connection, sendAlong);
    if (answer.kind === "raw") {
      address.http = "none";
      // It may have hung up on a probe that was sent along.
      return connection.cause ? this.#dial(address, protocol, attempt) : connection;
    }
    if (answer.kind === "http") {
      attempt.enter("it is HTTP");
      return this.#dialAndKeep({ ...address, http: "http" }, protocol, attempt);
    }
    attempt.enter("it hung up");
    const raw: Address = { ...address, http: "none" };
    // A server that has answered nothing has not shown what it is, so it is asked again next time.
    const again = connection.hasAnswered
      ? this.#dialAndKeep(raw, protocol, attempt)
      : this.#dial(raw, protocol, attempt);
    return again.catch(() => Promise.reject(answer.error));
  }

  #takeOverGiven(protocol: Protocol): Connection {
    const link = this.#givenLink;
    this.#givenLink = undefined;
    if (!link) throw new RpcError("connection", "the connection has ended, and there is no address to dial");
    return new Connection(link, protocol, "the other end", this.options);
  }

  async #dial(address: Address, protocol: Protocol, attempt: Attempt): Promise<Connection> {
    const dialer = this.hasDialer ? await this.dialer() : undefined;
    const link = await (dialer?.open(attempt) ?? openLink(address, protocol, this.options, attempt));
    return new Connection(link, protocol, placeOf(address), this.options);
  }

  /** Dials `address`, and keeps it for later connections if that works. */
  async #dialAndKeep(address: Address, protocol: Protocol, attempt: Attempt): Promise<Connection> {
    const connection = await this.#dial(address, protocol, attempt);
    this.address = address;
    return connection;
  }

  #adopt(connection: Connection): Connection {
    if (connection.cause) throw connection.cause;
    this.current = connection;
    this.#connections.add(connection);
    void connection.wire.link.closed().then(() => this.#connections.delete(connection));
    connection.onEnd = (cause) => {
      if (this.options.redial === false || !this.address) this.#finalError ??= cause;
      this.#hooks.onLoss?.();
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
