import { amend, attempt, protocolError, RpcError, toRpcError } from "../base/error.ts";
import { JSON_PAYLOAD } from "../codec/json.ts";
import { spell } from "../transport/address-hints.ts";
import type { Answer, PostLink } from "../transport/post-link.ts";
import { isRecord } from "../value/data/shapes.ts";
import { errorOf } from "./json-messages.ts";
import type { ClientCodec, ClientEvents, CodecOptions, Request } from "./protocol.ts";

// JSON-RPC 1.0 and 2.0 with one HTTP POST for each call.

/** The name of the protocol: version 1.0 or 2.0. */
type Version = "jsonrpc" | "jsonrpc2";

export interface PostStyle {
  version: Version;
  encode(request: Request, options: CodecOptions): Uint8Array;
}

/** How gorilla/rpc v1 refuses a name, or the parameters of version 2.0. */
const GORILLA_REFUSAL = /^rpc: |^json: cannot unmarshal \w+ into Go value of type \[1\]interface/;

/** gorilla/rpc reports in plain text what fails before or after the method. */
function plainErrorIn({ status, head, body }: Answer): string | undefined {
  const isPlain = head.headers.get("content-type")?.startsWith("text/plain");
  return (status === 400 && isPlain && body.toString().trim()) || undefined;
}

/** Undefined for a body that is not JSON. */
export function responseIn({ body }: Answer, options: CodecOptions): unknown {
  return attempt(() => JSON_PAYLOAD.decode(body, options));
}

/** The version that the answer shows its server to have, if it shows one. */
export function versionOf(answer: Answer, response: unknown): Version | undefined {
  if (!isRecord(response)) return GORILLA_REFUSAL.test(plainErrorIn(answer) ?? "") ? "jsonrpc" : undefined;
  if (response.jsonrpc === "2.0") return "jsonrpc2";
  return "result" in response && "error" in response ? "jsonrpc" : undefined;
}

/** The result in an HTTP response. Servers put JSON-RPC errors under any status. */
function resultOf(
  answer: Answer,
  { seq, oneway }: Request,
  version: Version,
  options: CodecOptions,
): unknown {
  const { status, body, refusal } = answer;
  const succeeded = status >= 200 && status < 300;
  // A body that does not start as JSON is quoted in the error, which helps more than a parse error would.
  const mustParse = succeeded && !oneway && body.toString("latin1", 0, 64).trimStart().startsWith("{");
  const response = mustParse ? JSON_PAYLOAD.decode(body, options) : responseIn(answer, options);
  const error = isRecord(response) && (succeeded || "id" in response) ? errorOf(response) : undefined;
  if (error) throw error;
  if (!succeeded) {
    const failure = refusal();
    const text = version === "jsonrpc" && !failure.hint ? plainErrorIn(answer) : undefined;
    throw text ? new RpcError("remote", text) : failure;
  }
  if (oneway) return null;
  if (isRecord(response) && response.id === seq && "result" in response) return response.result;
  throw protocolError(`the answer is not a JSON-RPC response to the call; ${refusal().message}`);
}

export function postingClient(
  link: PostLink,
  events: ClientEvents,
  options: CodecOptions,
  { version, encode }: PostStyle,
): ClientCodec {
  const inFlight = new Map<number, AbortController>();
  const withVersionHint = (error: RpcError, answer: Answer): RpcError => {
    const shown = versionOf(answer, responseIn(answer, options));
    if (!shown || shown === version || !link.dialled) return error;
    const address = spell({ ...link.dialled, protocol: shown });
    return amend(error, { hint: `the server answered in the other version of JSON-RPC; use ${address}` });
  };
  const settle = (answer: Answer, request: Request) => {
    try {
      events.reply(request.seq, resultOf(answer, request, version, options));
    } catch (thrown) {
      events.fail(request.seq, withVersionHint(toRpcError(thrown, "protocol"), answer));
    }
  };
  return {
    receive() {},
    send(request) {
      const { seq } = request;
      const body = encode(request, options);
      const controller = new AbortController();
      inFlight.set(seq, controller);
      link
        .post(body, controller.signal)
        .then((answer) => settle(answer, request))
        .catch((thrown) => events.fail(seq, toRpcError(thrown, "connection")))
        .finally(() => inFlight.delete(seq));
    },
    cancel: (seq) => inFlight.get(seq)?.abort(),
  };
}
