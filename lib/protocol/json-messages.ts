import { protocolError, RpcError } from "../base/error.ts";
import { JSON_PAYLOAD, JsonStream } from "../codec/json.ts";
import { utf8 } from "../value/data/bytes.ts";
import { type Fields, isRecord } from "../value/data/shapes.ts";
import { stringifyJson } from "../value/json/stringify-json.ts";
import type { ClientEvents, CodecOptions } from "./protocol.ts";
import { withinLimit } from "./wire.ts";

// What JSON-RPC 1.0 and 2.0 share.

/** Writes one line. Each member is encoded on its own, so that an error's path starts inside its value. */
export function encodeMessage(message: Fields, options: CodecOptions): Uint8Array {
  const members = Object.entries(message).flatMap(([key, value]) =>
    value === undefined ? [] : `"${key}":${stringifyJson(value)}`,
  );
  return withinLimit(utf8(`{${members.join()}}\n`), options);
}

/** The reading half of a codec: calls `handle` with each message in the chunks. */
export class JsonReader {
  readonly #stream: JsonStream;
  readonly #handle: (message: unknown) => void;

  constructor(options: CodecOptions, handle: (message: unknown) => void) {
    this.#stream = new JsonStream(options);
    this.#handle = handle;
  }

  get midRequest(): boolean {
    return this.#stream.incomplete;
  }

  receive(chunk: Uint8Array): void {
    this.#stream.push(chunk);
    for (let message = this.#stream.next(); message !== undefined; message = this.#stream.next())
      this.#handle(message);
  }
}

const MEMBERS = ["id", "method", "params", "result", "error"];
const MEMBER_IN_ANY_CASE = new RegExp(`^(?:${MEMBERS.join("|")})$`, "iu");

/** A message as Go's decoder reads it: the case of a member's name does not matter, and the last of a name wins. */
export function withPlainNames(message: Fields): Fields {
  const keys = Object.keys(message);
  if (keys.every((key) => MEMBERS.includes(key))) return message;
  const known = keys.filter((key) => MEMBER_IN_ANY_CASE.test(key));
  // Go folds "ſ" to "s", which JavaScript does only by way of upper case.
  return Object.fromEntries(known.map((key) => [key.toUpperCase().toLowerCase(), message[key]]));
}

/** OVSDB gives the kind of an error, and its details apart. */
function ovsdbError(data: Fields): RpcError | undefined {
  const { error, details } = data;
  if (typeof error !== "string" || typeof details !== "string") return undefined;
  return new RpcError("remote", `${error}: ${details}`, { data });
}

/** The error in a response: an object in 2.0, and in 1.0 any value, which Go makes text. */
export function errorOf({ error }: Fields): RpcError | undefined {
  if (error === undefined || error === null) return undefined;
  if (!isRecord(error))
    return new RpcError("remote", typeof error === "string" ? error : stringifyJson(error));
  if (typeof error.message !== "string")
    return ovsdbError(error) ?? new RpcError("remote", stringifyJson(error));
  return new RpcError("remote", error.message, {
    remoteCode: typeof error.code === "number" ? error.code : undefined,
    data: error.data,
  });
}

/** Version 1.0 marks a notification with a null id, and a peer that sends one may not survive an answer. */
export function isNotification(message: Fields): boolean {
  return "method" in message && (message.id === undefined || message.id === null);
}

export function hasOutcome(message: Fields): boolean {
  return "result" in message || "error" in message;
}

/** Whether a server's message asks its client for an answer. A reply may repeat its method, and is no request. */
export function isCallback(message: unknown): message is Fields & { method: string } {
  if (!isRecord(message) || typeof message.method !== "string") return false;
  return !isNotification(message) && !hasOutcome(message);
}

/** Hands a response to its call, or a notification to the listener. A response that names no call is fatal. */
export function deliver(response: unknown, events: ClientEvents): void {
  if (isRecord(response) && isNotification(response)) {
    const { method, params } = response;
    events.push({ method: String(method), payload: JSON_PAYLOAD.encode(params), metadata: {} });
    return;
  }
  if (!isRecord(response) || !hasOutcome(response))
    throw protocolError("the message is not a JSON-RPC response");
  const error = errorOf(response);
  if (typeof response.id !== "number")
    throw protocolError(
      error ? `the server refused a request: ${error.message}` : "a response has no id of ours",
    );
  if (error) events.fail(response.id, error);
  else events.reply(response.id, response.result ?? null);
}
