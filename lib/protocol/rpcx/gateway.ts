import type { Headers, HttpRequest, HttpResponse } from "../../transport/http-message.ts";
import { respondToPost } from "../jsonrpc2/server.ts";
import type { HttpResponder, Metadata } from "../protocol.ts";
import { FLAG, META, type RpcxFrame } from "./frame.ts";
import { incomingCall } from "./incoming.ts";
import { JSON_ID } from "./payload.ts";

const ECHOED = ["Version", "MessageID", "ServicePath", "ServiceMethod", "SerializeType"];
const MAX_ERROR_LENGTH = 8192;

/** A header is one line, whatever the text. */
const oneLine = (text: string) => text.replace(/\p{Cc}+/gu, " ").slice(0, MAX_ERROR_LENGTH);

function metaHeader(metadata: Metadata): Headers {
  return Object.keys(metadata).length > 0 ? { "X-RPCX-Meta": new URLSearchParams(metadata).toString() } : {};
}

export const isJsonRpc = ({ headers }: HttpRequest) => headers.get("x-jsonrpc-2.0") === "true";

export function metadataIn(headers: Map<string, string>): Metadata {
  return Object.fromEntries(new URLSearchParams(headers.get("x-rpcx-meta") ?? ""));
}

/** A request to the gateway says in its headers what a frame says in its head. */
export function frameOf({ path, headers, body }: HttpRequest): RpcxFrame {
  const token = headers.get("authorization");
  return {
    flags: headers.get("x-rpcx-oneway") ? FLAG.oneway : 0,
    serializer: Number(headers.get("x-rpcx-serializetype")),
    seq: 0,
    path: headers.get("x-rpcx-servicepath") || path.slice(1).split("?")[0],
    method: headers.get("x-rpcx-servicemethod") ?? "",
    metadata: { ...metadataIn(headers), ...(token !== undefined && { [META.token]: token }) },
    payload: body,
  };
}

function problemWith({ path, method }: RpcxFrame, serializeType: string): string | undefined {
  if (!path) return "empty servicepath";
  if (!method) return "empty servicemethod";
  if (!serializeType) return "empty serialized type";
  return /^\d+$/.test(serializeType) ? undefined : "the serialized type is not a number";
}

/** rpcx's two HTTP forms: a call described by `X-RPCX-*` headers, and JSON-RPC 2.0. */
export const respondAsGateway: HttpResponder = (request, host, options) => {
  if (isJsonRpc(request)) return respondToPost(request, host, options);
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
  const frame = frameOf(request);
  const problem = problemWith(frame, header("SerializeType"));
  // Go's gateway answers bad headers with 200 too, and clients know it by that.
  if (problem) return Promise.resolve(failure(200, problem));
  const contentType = frame.serializer === JSON_ID ? "application/json" : "application/octet-stream";
  return new Promise((resolve) => {
    const call = incomingCall(frame, options, {
      reply(body, metadata) {
        const headers = { ...echoed, ...metaHeader(metadata), "Content-Type": contentType };
        resolve({ status: 200, headers, body });
      },
      fail: (text, reason, metadata) => resolve(failure(reason === "refused" ? 401 : 500, text, metadata)),
    });
    host.dispatch(call);
  });
};
