// The requests that a server makes of its client. Each is shown, and then answered by `--serve` or refused.

import { attempt } from "../../lib/base/error.ts";
import { refusingHost } from "../../lib/client/callbacks.ts";
import type { ClientOptions } from "../../lib/mod.ts";
import { readSchema, type Server } from "../../lib/mod.ts";
import type { IncomingCall } from "../../lib/protocol/protocol.ts";
import { formatJson } from "../output/json.ts";
import { note } from "../output/messages.ts";
import { settingsFor } from "./settings.ts";
import { outlineAt, type RpcTarget } from "./target.ts";

const MAX_SHOWN = 300;

/** `size` is the length of `args` as JSON. */
type ServerRequest = { method: string; args: unknown; size: number };

export interface RequestListener {
  onRequest?(request: ServerRequest): void;
  /** Shows a request, by default in a note. */
  show?(text: string, method: string): void;
}

async function serverOf(target: RpcTarget): Promise<Server | undefined> {
  const { serve, go } = settingsFor(target);
  if (serve === undefined) return undefined;
  const { loadResponder } = await import("../services/host-services.ts");
  return loadResponder(
    serve,
    outlineAt(target.address).name,
    go && (await readSchema(go, { env: process.env })),
  );
}

/** The `serve` option of a client. Without `--serve`, it refuses every request. */
export async function responderFor(
  target: RpcTarget,
  { onRequest, show = (text) => note(text) }: RequestListener,
): Promise<ClientOptions["serve"]> {
  const server = await serverOf(target);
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
