import { inputError, RpcError } from "../base/error.ts";
import { MAX_HEADER_SIZE } from "../base/limits.ts";
import { checkProxyApplies, openLink } from "../client/open-link.ts";
import { type CallerOptions, DEFAULT_CONNECT_TIMEOUT_MS } from "../client/options.ts";
import { ServerCaller } from "../client/server-caller.ts";
import type { CodecOptions, Protocol } from "../protocol/protocol.ts";
import { DETECTABLE, loadProtocol, parseAddress } from "../protocol/table/protocols.ts";
import {
  type Address,
  DEFAULT_PROTOCOL,
  formatAddress,
  formatWithSecrets,
  httpPartOf,
  placeOf,
  splitTarget,
} from "../transport/address.ts";
import { spell } from "../transport/address-hints.ts";
import { endpointOf } from "../transport/endpoint.ts";
import { hostHeader, readResponseHead, requestHead } from "../transport/http-client.ts";
import { HttpReader, mergeHeaders } from "../transport/http-message.ts";
import type { Link } from "../transport/link.ts";
import { Attempt, openSocket, withinTimeout } from "../transport/open-socket.ts";
import { Observations } from "./observations.ts";
import { awaitsWholeHeader, timeToHangUp } from "./yamux-timing.ts";

export interface Detection {
  protocol: string;
  /** Such as `tcp`, `tls`, `unix`, `http` or `ws`. */
  transport: string;
  /** The address to use, with any credentials and query that were given in it. */
  address: string;
}

export type DetectOptions = Pick<
  CallerOptions,
  "timeout" | "connectTimeout" | "tls" | "path" | "headers" | "user" | "proxy" | "contentType" | "onTrace"
>;

/** How long one question may take. A server that is slow to connect gets longer. */
const QUESTION_TIMEOUT_MS = 1000;

/** Asks a port questions that run no method, each on a new connection, the least harmful first. */
class Detector {
  readonly #options: CallerOptions & CodecOptions;
  readonly #protocols: Protocol[];
  readonly observed: Observations;
  readonly #attempts = new Set<Attempt>();
  #hasConnected = false;
  #timeout = QUESTION_TIMEOUT_MS;

  constructor(address: Address, options: DetectOptions, protocols: Protocol[]) {
    const secrets = [address.userinfo, address.query, options.user, ...Object.keys(options.headers ?? {})];
    // With nothing secret to send, any certificate will do.
    const insecure = options.tls?.insecure || (!options.tls?.ca && !secrets.some(Boolean));
    // The command hands over all its settings, and `post` would keep a transport from being tried.
    this.#options = {
      ...options,
      post: undefined,
      tls: { ...options.tls, insecure },
      maxMessageSize: MAX_HEADER_SIZE * 16,
    };
    this.#protocols = protocols;
    this.observed = new Observations(protocols);
  }

  /** What answers at `base`, with TLS or without as it says. */
  async search(base: Address, httpOnly: boolean): Promise<Address | undefined> {
    const raw: Address = {
      ...base,
      http: "none",
      httpPath: undefined,
      query: undefined,
      userinfo: undefined,
    };
    // Consul and Nomad listen only on TCP, so on a Unix socket no first byte can be a selector.
    const isSafe = (protocol: Protocol) => !protocol.detection?.fingerprint || base.network === "unix";
    const [first, ...others] = httpOnly ? [] : this.#protocols.filter(isSafe);
    const early = first && (await this.#tryInOrder(raw, [first]));
    if (early) return early;
    const page = await this.#ask(raw, "HTTP", undefined, (link) => this.#getRoot(link, base));
    const fingerprinted = this.#protocols.filter(
      ({ detection }) => detection?.fingerprint && page?.has(detection.fingerprint) && !httpOnly,
    );
    if (page)
      return (
        (await this.#tryInOrder(raw, fingerprinted)) ??
        (await this.#tryTogether(raw, others)) ??
        this.#searchHttp(base)
      );
    const direct = await this.#tryInOrder(raw, others);
    if (direct) return direct;
    return httpOnly || base.yamux ? undefined : this.#searchYamux(raw);
  }

  async #searchYamux(raw: Address): Promise<Address | undefined> {
    if (raw.network === "tcp" && !(await this.#actsLikeYamux(raw))) return undefined;
    const inStream = { ...raw, yamux: true };
    // Opening the link is what pings the session.
    if (!(await this.#ask(inStream, "a ping", this.#protocols[0], async () => true))) return undefined;
    this.observed.sawYamux = true;
    return this.#tryInOrder(inStream, this.#protocols);
  }

  async #actsLikeYamux(raw: Address): Promise<boolean | undefined> {
    const hangUpMs = await this.#ask(raw, "a bad yamux header", undefined, timeToHangUp);
    if (hangUpMs === undefined) return false;
    const timeout = this.#timeout + hangUpMs * 4;
    return this.#ask(
      raw,
      "that header in two parts",
      undefined,
      (link) => awaitsWholeHeader(link, hangUpMs),
      timeout,
    );
  }

  async #searchHttp(base: Address): Promise<Address | undefined> {
    for (const http of ["http", "ws"] as const) {
      const usable = this.#protocols.filter(
        (each) => !each.detection?.rawOnly && (http === "ws" || each.http?.connected || each.http?.respond),
      );
      // CONNECT before POST: a POST to the root of some web server is the least welcome question.
      const ordered = [
        ...usable.filter((each) => each.http?.connected),
        ...usable.filter((each) => !each.http?.connected),
      ];
      const kinTunnels = this.#protocols.flatMap((each) =>
        each.detection?.kinTunnel
          ? { ...each, http: { ...each.detection.kinTunnel, postPath: undefined } }
          : [],
      );
      const found = await this.#tryInOrder({ ...base, http }, [
        ...ordered,
        ...(http === "http" ? kinTunnels : []),
      ]);
      if (found) return found;
    }
    return undefined;
  }

  async #tryInOrder(address: Address, protocols: Protocol[]): Promise<Address | undefined> {
    for (const protocol of protocols) {
      const name = await this.#ask(address, protocol.name, protocol, (link) =>
        this.#recognise(link, protocol),
      );
      if (name) return { ...address, protocol: name };
    }
    return undefined;
  }

  /** As `tryInOrder`, but asks all at once: a web server waits in silence on each question that has no line feed. */
  async #tryTogether(address: Address, protocols: Protocol[]): Promise<Address | undefined> {
    const trials = protocols.map((protocol) => this.#tryInOrder(address, [protocol]));
    const allEnded = Promise.allSettled(trials);
    try {
      for (const trial of trials) {
        const found = await trial;
        if (found) return found;
      }
      return undefined;
    } finally {
      for (const attempt of this.#attempts) attempt.stop(new RpcError("cancelled", "the question is over"));
      await allEnded;
    }
  }

  async #recognise(link: Link, protocol: Protocol): Promise<string | undefined> {
    const recognise = protocol.detection?.recognise;
    if (recognise) return recognise(link, this.#options);
    const caller = new ServerCaller(link, {
      protocol,
      timeout: 0,
      maxMessageSize: this.#options.maxMessageSize,
    });
    await caller.ping({});
    return protocol.name;
  }

  async #getRoot(link: Link, address: Address): Promise<Map<string, string>> {
    const reader = new HttpReader(link);
    // Long enough for a gob server, which takes "G" for a length, to give up.
    const headers = {
      ...hostHeader(address),
      Connection: "close",
      "User-Agent": "netrpc-cli (rpc detect)",
      Accept: "*/*",
    };
    const given = endpointOf(address, "/", this.#options).headers;
    link.write(requestHead("GET", { path: "/" }, mergeHeaders(headers, given)));
    const head = await readResponseHead(reader, "GET /");
    this.observed.noteRootPage(head);
    return head.headers;
  }

  /** Asks one question on a connection of its own. Only a port that cannot be reached at all is an error. */
  async #ask<T>(
    address: Address,
    what: string,
    protocol: Protocol | undefined,
    ask: (link: Link) => Promise<T>,
    timeout?: number,
  ): Promise<T | undefined> {
    const options = this.#options;
    if (this.observed.unsupported || this.observed.identified) return undefined;
    options.onTrace?.(`trying ${what} on ${transportOf(address)}`);
    const attempt = new Attempt();
    this.#attempts.add(attempt);
    const started = performance.now();
    let link: Link | undefined;
    try {
      const opening = protocol
        ? openLink(address, protocol, options, attempt)
        : openSocket(address, options, attempt);
      link = await withinTimeout(
        attempt,
        this.#hasConnected ? this.#timeout * 2 : (options.connectTimeout ?? DEFAULT_CONNECT_TIMEOUT_MS),
        opening,
      );
      attempt.holds(() => link?.destroy());
      if (address.http === "none") this.observed.watch(link, address);
      if (!this.#hasConnected) this.#timeout += (performance.now() - started) * 4;
      this.#hasConnected = true;
      return await withinTimeout(attempt, timeout ?? this.#timeout, ask(link));
    } catch (error) {
      const isAboutTrust = /--cacert|--servername|--cert and --key/.test(
        `${(error as RpcError).hint} ${error}`,
      );
      if (!this.#hasConnected || (error as RpcError).code === "input" || isAboutTrust) throw error;
      this.observed.noteFailure(error);
      return undefined;
    } finally {
      this.#attempts.delete(attempt);
      link?.destroy();
    }
  }
}

function transportOf(address: Address): string {
  const [scheme] = formatAddress({ ...address, protocol: DEFAULT_PROTOCOL }).split("://");
  return scheme.replace(`${DEFAULT_PROTOCOL}+`, "");
}

export async function runDetection(text: string, options: DetectOptions): Promise<Detection> {
  const given = parseAddress(text);
  if (given.plugin)
    throw inputError(
      "a plugin needs no detecting: go-plugin's net/rpc is always gob",
      "rpc wait checks that it answers",
    );
  if (given.network === "stdio") throw inputError("detect needs a port or a socket");
  checkProxyApplies(given, options);
  const target = options.path === undefined ? undefined : splitTarget(options.path);
  const base = { ...given, httpPath: target?.path ?? given.httpPath, query: target?.query ?? given.query };
  const detector = new Detector(base, options, await Promise.all(DETECTABLE.map(loadProtocol)));
  const { observed } = detector;
  const httpOnly = httpPartOf(base) !== undefined;
  const search = async () => {
    const found = await detector.search(base, httpOnly);
    if (found || base.tls || !observed.maySpeakTls) return found;
    return detector.search({ ...base, tls: true }, httpOnly);
  };
  const attempt = new Attempt();
  attempt.enter(`finding out what ${placeOf(base)} speaks`);
  const found = (await withinTimeout(attempt, options.timeout ?? 0, search())) ?? observed.identified;
  if (found)
    return { protocol: found.protocol, transport: transportOf(found), address: formatWithSecrets(found) };
  if (observed.authError) throw observed.authError;
  if (observed.sawYamux) {
    const plugin = spell({ ...base, protocol: DEFAULT_PROTOCOL, http: "none", plugin: true });
    throw new RpcError(
      "protocol",
      `${placeOf(base)} speaks yamux, but no known protocol answers on a stream`,
      {
        hint: `if it is a go-plugin plugin, use ${plugin}`,
      },
    );
  }
  if (observed.unsupported)
    throw new RpcError("protocol", `${placeOf(base)} speaks ${observed.unsupported}, which rpc does not`);
  throw new RpcError("protocol", `${placeOf(base)} answers none of the protocols that can be detected`, {
    hint: "consul://, nomad:// and rpcx:// without its gateway are never guessed; for HTTP, give the path in the address",
  });
}
