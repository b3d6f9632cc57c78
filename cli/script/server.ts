import type { Client, ClientOptions, MethodInfo, Push } from "../../lib/mod.ts";
import { parseJson } from "../../lib/mod.ts";
import { asBuffer } from "../../lib/value/data/bytes.ts";
import { MethodCache } from "../completion/method-cache.ts";
import { pushFields } from "../output/events.ts";
import { note } from "../output/messages.ts";
import { clientOptions, connectTo } from "../target/connect.ts";
import { addressParts, outlineAt, type RpcTarget, speaksUnasked } from "../target/target.ts";
import { Inbox } from "./inbox.ts";

/** A script's server. A background call keeps the one that it started on, though a later line may connect to another. */
export interface ScriptServer {
  readonly target: RpcTarget;
  readonly options: ClientOptions;
  readonly client: Client;
  readonly methodCache: MethodCache;
  readonly inbox: Inbox;
  schema?: MethodInfo[];
}

export type ServerObservers = Pick<ClientOptions, "onPush" | "onStateChange" | "onTrace">;

/** A protocol whose payloads may be any bytes leaves it to us to see JSON in them. */
function payloadOf(push: Push, { address }: RpcTarget): unknown {
  if (outlineAt(address).arguments.byteCodecs) return pushFields(push, { parsesJson: true }).payload;
  return parseJson(asBuffer(push.payload).toString(), { exactNumbers: true });
}

/** It connects at its first call. A bad address or flag is an input error. */
export async function openServer(target: RpcTarget, observers: ServerObservers): Promise<ScriptServer> {
  const inbox = new Inbox();
  const options = await clientOptions(target, {
    onRequest: ({ method, args, size }) => inbox.add({ method, size, isPush: false, value: () => args }),
  });
  // Only where a server keeps something for a connection is a new one worth a word.
  const holdsConversation =
    speaksUnasked(outlineAt(target.address)) || addressParts(target.address)?.network === "stdio";
  let [wasUp, wasLost] = [false, false];
  const client = connectTo(target.address, {
    ...options,
    onTrace: options.onTrace && (observers.onTrace ?? options.onTrace),
    onPush(push) {
      observers.onPush?.(push);
      // The payload may be a view of a much larger chunk, which it would keep alive.
      const kept = { ...push, payload: new Uint8Array(push.payload) };
      inbox.add({
        method: push.method,
        size: push.payload.length,
        isPush: true,
        value: () => payloadOf(kept, target),
      });
    },
    onStateChange(state, cause) {
      if (state === "disconnected") inbox.hangUp(cause);
      if (state === "connected" && wasLost && holdsConversation)
        note("the connection had ended, so this is a new one; what the server kept for the old one is gone");
      wasLost = wasUp && state !== "connected";
      wasUp ||= state === "connected";
      observers.onStateChange?.(state, cause);
    },
  });
  return { target, options, client, inbox, methodCache: new MethodCache(client) };
}
