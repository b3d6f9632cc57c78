import { Buffer } from "node:buffer";
import { inputError } from "../../base/error.ts";
import { RAISE_MESSAGE_SIZE, refusalText } from "../../base/limits.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import { type Fields, isRecord } from "../../value/data/shapes.ts";
import { encodeMessage } from "../json-messages.ts";
import type { CodecOptions, Failure, HttpResponder, ServerCodec, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { METHOD_NOT_FOUND } from "./outline.ts";
import { RequestReader, unwrappedIfMarked } from "./wrapped-params.ts";

const PARSE_ERROR = -32700;
const INVALID_REQUEST = -32600;
const MAX_BATCH = 10_000;
const CODES: Record<Failure["reason"], number> = {
  "no-service": METHOD_NOT_FOUND,
  "no-method": METHOD_NOT_FOUND,
  "bad-argument": -32602,
  failed: -32000,
  refused: -32001,
};

/** Is called with the response, or with undefined if none is due. */
export type Respond = (response: Uint8Array | undefined) => void;

function errorResponse(code: number, message: string, options: CodecOptions): Uint8Array {
  return encodeMessage({ jsonrpc: "2.0", id: null, error: { code, message } }, options);
}

function parseErrorResponse(error: unknown, options: CodecOptions): Uint8Array {
  return errorResponse(PARSE_ERROR, refusalText(error), options);
}

function isRequest(message: unknown): message is Fields & { method: string } {
  if (!isRecord(message) || message.jsonrpc !== "2.0" || typeof message.method !== "string") return false;
  return message.id === null || !["object", "boolean"].includes(typeof message.id);
}

export function handleRequest(
  request: Fields & { method: string },
  host: ServerHost,
  options: CodecOptions,
  respond: Respond,
): void {
  const { id, method, params } = request;
  const oneway = id === undefined;
  const answer = (member: Fields) =>
    oneway ? undefined : respond(encodeMessage({ jsonrpc: "2.0", id, ...member }, options));
  host.dispatch({
    method,
    args: params,
    positional: "maybe",
    oneway,
    reply: (value) => answer({ result: value ?? null }),
    fail: ({ reason, code = CODES[reason], message, data }) => answer({ error: { code, message, data } }),
  });
  if (oneway) respond(undefined);
}

/** Puts a batch's responses, which each end in a line feed, in one list. Undefined if none is due. */
function joinResponses(responses: (Uint8Array | undefined)[]): Uint8Array | undefined {
  const parts = responses.flatMap((line) => (line ? [Buffer.from(","), line.subarray(0, -1)] : [])).slice(1);
  return parts.length === 0 ? undefined : Buffer.concat([Buffer.from("["), ...parts, Buffer.from("]\n")]);
}

/** Has `handleOne` answer each request, and responds once all have been. */
export function handleBatch<Item>(
  requests: Item[],
  handleOne: (request: Item, respond: Respond) => void,
  options: CodecOptions,
  respond: Respond,
): void {
  const responses: (Uint8Array | undefined)[] = [];
  let [waiting, size] = [requests.length, 0];
  requests.forEach((request, index) => {
    handleOne(request, (response) => {
      // Throwing turns this reply into a short error.
      if (response && response.length > 1024 && size + response.length > options.maxMessageSize) {
        throw inputError("the batch's replies are over the limit on a message's size", RAISE_MESSAGE_SIZE);
      }
      size += response?.length ?? 0;
      responses[index] = response;
      if (--waiting === 0) respond(joinResponses(responses));
    });
  });
}

function handle(message: unknown, host: ServerHost, options: CodecOptions, respond: Respond): void {
  const handleOne = (request: unknown, respondToOne: Respond) =>
    isRequest(request)
      ? handleRequest(request, host, options, respondToOne)
      : respondToOne(errorResponse(INVALID_REQUEST, "Invalid Request", options));
  if (!Array.isArray(message) || message.length === 0) return void handleOne(message, respond);
  if (message.length > MAX_BATCH) {
    const text = `the batch is over the limit of ${MAX_BATCH} requests`;
    return void respond(errorResponse(INVALID_REQUEST, text, options));
  }
  handleBatch(message, handleOne, options, respond);
}

export function handleBytes(
  bytes: Uint8Array,
  host: ServerHost,
  options: CodecOptions,
  respond: Respond,
): void {
  let message: unknown;
  try {
    message = JSON_PAYLOAD.decode(bytes, options);
  } catch (error) {
    return void respond(parseErrorResponse(error, options));
  }
  handle(unwrappedIfMarked(message, bytes), host, options, respond);
}

/** Answers a stream that cannot be read with a parse error, and ends it: nothing shows where the next message starts. */
export function streamServer(reader: ServerCodec, respond: Respond, options: CodecOptions): ServerCodec {
  return {
    get midRequest() {
      return reader.midRequest;
    },
    receive(chunk) {
      try {
        reader.receive(chunk);
      } catch (error) {
        respond(parseErrorResponse(error, options));
        throw error;
      }
    },
  };
}

export function createServer(wire: Wire, host: ServerHost, options: CodecOptions): ServerCodec {
  const respond: Respond = (response) => response && wire.send(response);
  if (wire.link.framed) return { receive: (message) => handleBytes(message, host, options, respond) };
  const reader = new RequestReader(options, (message) => handle(message, host, options, respond));
  return streamServer(reader, respond, options);
}

export const respondToPost: HttpResponder = (request, host, options) => {
  if (request.method !== "POST") return undefined;
  const headers = { "Content-Type": "application/json" };
  return new Promise((resolve) => {
    const respond: Respond = (body) => resolve(body ? { status: 200, headers, body } : { status: 204 });
    handleBytes(request.body, host, options, respond);
  });
};
