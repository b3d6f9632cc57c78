import { inputError } from "../base/error.ts";
import type { Protocol } from "../protocol/protocol.ts";
import type { CallerOptions, CallOptions } from "./options.ts";

const FEATURES = {
  oneway: "one-way calls",
  metadata: "metadata",
  token: "a token",
  gzip: "gzip",
  heartbeat: "heartbeats",
  stream: "streams",
  post: "calls by POST",
  contentType: "a content type",
} as const;

/** Refuses an option that the protocol would have to drop. */
export function checkFeatures(protocol: Protocol, options: CallOptions & CallerOptions): void {
  for (const feature of Object.keys(FEATURES) as (keyof typeof FEATURES)[]) {
    const wanted = feature === "metadata" ? Object.keys(options.metadata ?? {}).length > 0 : options[feature];
    if (wanted && !protocol.calls.features?.includes(feature)) {
      const hint = feature === "token" ? "over HTTP, send it with -H 'Authorization: ...'" : undefined;
      throw inputError(`${protocol.name} cannot carry ${FEATURES[feature]}`, hint);
    }
  }
}
