import { Buffer } from "node:buffer";
import { attempt, protocolError, RpcError } from "../base/error.ts";
import { DEFAULT_MAX_MESSAGE_SIZE } from "../base/limits.ts";
import { placeOf } from "../transport/address.ts";
import { endpointOf, headFor, openForRequests } from "../transport/endpoint.ts";
import { exchange } from "../transport/http-client.ts";
import { type Headers, HttpReader } from "../transport/http-message.ts";
import type { Attempt, Route } from "../transport/open-socket.ts";
import type { RegistryAddress } from "./address.ts";
import { type AccessProblem, accessHint } from "./store.ts";

const ACCESS_WORDINGS: [AccessProblem, RegExp][] = [
  ["needless", /authentication is not enabled/],
  ["wrong", /authentication failed/],
  ["forbidden", /permission denied/],
  ["missing", /auth|user name/],
];

/** etcd's own refusal of a request, as opposed to a failure to reach it. */
class EtcdRefusal extends RpcError {
  constructor(reason: string) {
    super("connection", `etcd refused: ${reason}`, {
      hint: accessHint(reason, ACCESS_WORDINGS) ?? "check etcd's health and log",
    });
  }
}

/** The answers that etcd gives before a request reaches its gateway. */
function hintOnPlainAnswer(status: number, text: string): string | undefined {
  if (text.includes("CommonName"))
    return "with authentication on, etcd's gateway needs a client certificate with no CommonName, and NAME:PASSWORD";
  if (status !== 404) return undefined;
  return "if this is etcd, set enable-grpc-gateway: true, which etcd 3.4 leaves off when it reads a config file";
}

function parseObject(body: Buffer): Record<string, unknown> | undefined {
  const parsed = attempt(() => JSON.parse(body.toString()));
  return typeof parsed === "object" ? (parsed ?? undefined) : undefined;
}

/** etcd's v3 API as JSON over HTTP, which etcd serves on its client port. */
export class EtcdGateway {
  readonly #address: RegistryAddress;
  readonly #route: Route;
  #token: string | undefined;

  constructor(address: RegistryAddress, route: Route) {
    this.#address = address;
    this.#route = route;
  }

  /** Signs in first if there are credentials, and again if the token has expired. */
  async request<Reply>(path: string, message: object, attempt: Attempt): Promise<Reply> {
    const { credentials } = this.#address;
    if (!credentials) return this.#post(path, message, {}, attempt);
    if (this.#token !== undefined) {
      try {
        return await this.#post(path, message, { Authorization: this.#token }, attempt);
      } catch (error) {
        if (!(error instanceof EtcdRefusal && /auth (token|store)/.test(error.message))) throw error;
      }
    }
    const { token } = await this.#post<{ token: string }>("auth/authenticate", credentials, {}, attempt);
    this.#token = token;
    return this.#post(path, message, { Authorization: token }, attempt);
  }

  async #post<Reply>(path: string, message: object, headers: Headers, attempt: Attempt): Promise<Reply> {
    // The password goes to etcd's own sign-in, not into a header.
    const address = { ...this.#address.place, userinfo: undefined };
    const endpoint = endpointOf(address, `/v3/${path}`, { ...this.#route, headers });
    const request = Buffer.from(JSON.stringify(message));
    const framing = { "Content-Length": String(request.length), Connection: "close" };
    const head = headFor("POST", endpoint, { "Content-Type": "application/json" }, framing);
    const link = await openForRequests(endpoint, attempt);
    attempt.enter(`waiting for etcd at ${placeOf(address)}`);
    const context = { stage: `POST ${endpoint.path} failed`, address, maxSize: DEFAULT_MAX_MESSAGE_SIZE };
    const exchanging = exchange(new HttpReader(link), [head, request], context);
    const { status, body } = await exchanging.finally(() => link.destroy());
    const reply = parseObject(body);
    // A streaming method, such as keepalive, wraps its reply or its error.
    const result = (reply?.result ?? reply) as { header?: unknown } | undefined;
    if (status === 200 && result?.header) return result as Reply;
    const reason = reply?.message ?? (reply?.error as { message?: unknown } | undefined)?.message;
    if (typeof reason === "string") throw new EtcdRefusal(reason);
    const excerpt = JSON.stringify(body.toString().trim().slice(0, 120));
    const hint = hintOnPlainAnswer(status, excerpt);
    throw protocolError(`the answer is not that of etcd's v3 gateway: status ${status}, ${excerpt}`, hint);
  }
}
