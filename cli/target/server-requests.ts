// The requests that a server makes of its client. Each is shown, and then answered by `--serve` or refused.

import { attempt } from "../../lib/base/error.ts";
import { refusingHost } from "../../lib/client/callbacks.ts";
import type { ClientOptions } from "../../lib/mod.ts";
import type { IncomingCall } from "../../lib/protocol/protocol.ts";
import { formatJson } from "../output/json.ts";
import { note } from "../output/messages.ts";

const MAX_SHOWN = 300;

/** `size` is the length of `args` as JSON. */
type ServerRequest = { method: string; args: unknown; size: number };

export interface RequestListener {
  onRequest?(request: ServerRequest): void;
  /** Shows a request, by default in a note. */
  show?(text: string, method: string): void;
}

/** The `serve` option of a client. With no `path`, it refuses every request. */
export async function responderFor(
  path: string | undefined,
  { onRequest, show = (text) => note(text) }: RequestListener,
): Promise<ClientOptions["serve"]> {
  const server =
    path === undefined ? undefined : await (await import("../services/host-services.ts")).loadResponder(path);
  const observe = ({ method, args }: IncomingCall) => {
    const json = attempt(() => formatJson(args ?? null)) ?? "(unprintable)";
    const called = `the server called ${method} ${json.length > MAX_SHOWN ? `${json.slice(0, MAX_SHOWN)}...` : json}`;
    show(server ? called : `${called}, which was refused; --serve FILE answers it`, method);
    onRequest?.({ method, args: args ?? null, size: json.length });
  };
  return {
    respondOn(...connection) {
      const host = server?.respondOn(...connection) ?? refusingHost({});
      return {
        dispatch(call) {
          observe(call);
          host.dispatch(call);
        },
        heartbeat: () => host.heartbeat(),
        argumentTypeOf: (method) => host.argumentTypeOf?.(method),
        maxCallsInFlight: host.maxCallsInFlight,
      };
    },
  };
}
