import { refusalText } from "../../base/limits.ts";
import { joinName } from "../method-name.ts";
import type { CodecOptions, Failure, IncomingCall, Metadata } from "../protocol.ts";
import { FLAG, META, type RpcxFrame } from "./frame.ts";
import { decodePayload, encodePayload, inflate, MSGPACK_ID, whyBytes } from "./payload.ts";

/** How a request is answered: with a frame, or through the HTTP gateway. */
export interface Answerer {
  reply(payload: Uint8Array, metadata: Metadata): void;
  fail(text: string, reason: Failure["reason"], metadata: Metadata): void;
}

function errorText({ path, method, serializer, fault }: RpcxFrame, { reason, message }: Failure): string {
  if (fault) return fault.message;
  if (reason === "no-service") return `rpcx: can't find service ${path}`;
  if (reason === "no-method") return `rpcx: can't find method ${method}`;
  const why = reason === "bad-argument" && whyBytes(serializer);
  return why ? `${message}: ${why}` : message;
}

export function incomingCall(request: RpcxFrame, options: CodecOptions, answerer: Answerer): IncomingCall {
  const { [META.token]: token, [META.timeout]: timeout, ...metadata } = request.metadata;
  const { serializer } = request;
  const oneway = (request.flags & FLAG.oneway) !== 0;
  let args: unknown;
  let unreadable: string | undefined;
  try {
    if (request.fault) throw request.fault;
    args = decodePayload(inflate(request, options), serializer, options);
  } catch (error) {
    unreadable = refusalText(error);
  }
  return {
    method: joinName(request),
    args,
    unreadable,
    dialect: serializer === MSGPACK_ID ? "msgpack" : undefined,
    oneway,
    metadata,
    token,
    // A Go client whose deadline has passed sends a negative number.
    timeout: /^[+-]?\d{1,18}$/.test(timeout ?? "") ? Number(timeout) : undefined,
    reply(value, _, replyMetadata = {}) {
      const payload = oneway ? new Uint8Array() : encodePayload(value, serializer, options);
      answerer.reply(payload, replyMetadata);
    },
    fail: (failure, replyMetadata = {}) =>
      answerer.fail(errorText(request, failure), failure.reason, replyMetadata),
  };
}
