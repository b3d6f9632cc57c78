import { protocolError } from "../../base/error.ts";
import { goErrorText } from "../netrpc/refusal.ts";
import type { CodecOptions, Failure, IncomingCall, ServerCodec, ServerHost } from "../protocol.ts";
import type { Wire } from "../wire.ts";
import { encodeMessage, type Message, MessageReader, NOTIFICATION, REQUEST, RESPONSE } from "./messages.ts";

/** Go's words for the empty name would tell a client that this server takes one parameter and no notifications. */
function serverErrorText(method: string, failure: Failure): string {
  return method === "" ? "a method needs a name" : goErrorText(method, failure);
}

export function incoming(
  message: Message,
  wire: Wire,
  options: CodecOptions,
  errorText = serverErrorText,
): IncomingCall {
  if (message.kind === RESPONSE) throw protocolError("the client sent a response, though nothing was asked");
  const { method, params } = message;
  const respond = (error: string | null, result: unknown) => {
    if (message.kind === REQUEST) wire.send(encodeMessage([RESPONSE, message.id, error, result], options));
  };
  return {
    method,
    args: params,
    unreadable: Array.isArray(params) ? undefined : "the parameters are not a list",
    positional: "always",
    dialect: "msgpack",
    oneway: message.kind === NOTIFICATION,
    reply: (value) => respond(null, value),
    fail: (failure) => respond(errorText(method, failure), null),
  };
}

export function createServer(wire: Wire, host: ServerHost, options: CodecOptions): ServerCodec {
  return new MessageReader(options, (message) => host.dispatch(incoming(message, wire, options)));
}
