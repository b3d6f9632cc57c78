import type { Headers, HttpRequest, HttpResponse } from "../../transport/http-message.ts";
import { respondToPost } from "../jsonrpc2/server.ts";
import type { CodecOptions, Metadata, ServerHost } from "../protocol.ts";
import { FLAG, META } from "./frame.ts";
import { incomingCall } from "./incoming.ts";
import { JSON_ID } from "./payload.ts";

const ECHOED = ["Version", "MessageID", "ServicePath", "ServiceMethod", "SerializeType"];
const MAX_ERROR_LENGTH = 8192;

/** A header is one line, whatever the text. */
const oneLine = (text: string) => text.replace(/\p{Cc}+/gu, " ").slice(0, MAX_ERROR_LENGTH);

function metaHeader(metadata: Metadata): Headers {
  return Object.keys(metadata).length > 0 ? { "X-RPCX-Meta": new URLSearchParams(metadata).toString() } : {};
}

/** rpcx's two HTTP forms: a call described by `X-RPCX-*` headers, and JSON-RPC 2.0. */
export function respondAsGateway(
  request: HttpRequest,
  host: ServerHost,
  options: CodecOptions,
): Promise<HttpResponse> | undefined {
  if (request.headers.get("x-jsonrpc-2.0") === "true") return respondToPost(request, host, options);
  if (!["GET", "POST", "PUT"].includes(request.method)) return undefined;
  const header = (name: string) => request.headers.get(`x-rpcx-${name.toLowerCase()}`) ?? "";
  const echoed = Object.fromEntries(
    ECHOED.filter(header).map((name) => [`X-RPCX-${name}`, oneLine(header(name))]),
  );
  const failure = (status: number, text: string, metadata: Metadata = {}): HttpResponse => ({
    status,
    headers: {
      ...echoed,
      ...metaHeader(metadata),
      "X-RPCX-MessageStatusType": "Error",
      "X-RPCX-ErrorMessage": oneLine(text),
    },
  });
  const path = header("ServicePath") || request.path.slice(1).split("?")[0];
  const [method, serializer] = [header("ServiceMethod"), header("SerializeType")];
  const problem =
    (!path && "empty servicepath") ||
    (!method && "empty servicemethod") ||
    (!serializer && "empty serialized type") ||
    (!/^\d+$/.test(serializer) && "the serialized type is not a number");
  // Go's gateway answers bad headers with 200 too, and clients know it by that.
  if (problem) return Promise.resolve(failure(200, problem));
  const metadata = Object.fromEntries(new URLSearchParams(header("Meta")));
  const token = request.headers.get("authorization");
  if (token !== undefined) metadata[META.token] = token;
  const frame = {
    flags: header("Oneway") ? FLAG.oneway : 0,
    serializer: Number(serializer),
    seq: 0,
    path,
    method,
    metadata,
    payload: request.body,
  };
  const contentType = frame.serializer === JSON_ID ? "application/json" : "application/octet-stream";
  return new Promise((resolve) => {
    host.dispatch(
      incomingCall(frame, options, {
        reply: (body, replyMetadata) =>
          resolve({
            status: 200,
            headers: { ...echoed, ...metaHeader(replyMetadata), "Content-Type": contentType },
            body,
          }),
        fail: (text, reason, replyMetadata) =>
          resolve(failure(reason === "refused" ? 401 : 500, text, replyMetadata)),
      }),
    );
  });
}
