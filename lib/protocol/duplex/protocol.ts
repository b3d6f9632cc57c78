import { toRpcError } from "../../base/error.ts";
import { DECODING } from "../../dialect/duplex.ts";
import type { Outline } from "../outline.ts";
import type { ClientCodec, ClientEvents, Protocol } from "../protocol.ts";
import { DUPLEX_KEYS, type HeaderKeys, QTALK_KEYS } from "./header.ts";
import { DUPLEX_OUTLINE, QTALK_OUTLINE } from "./outlines.ts";
import { Peer } from "./peer.ts";
import { recognise } from "./recognise.ts";

function clientOver(peer: Peer, events: ClientEvents): ClientCodec {
  const cancels = new Map<number, () => void>();
  peer.host = events.host(peer);
  return {
    receive: (chunk) => peer.receive(chunk),
    send(request) {
      const { seq } = request;
      const { result, cancel } = peer.start(request);
      cancels.set(seq, cancel);
      result
        .then(
          (reply) => events.reply(seq, reply),
          (error) => events.fail(seq, toRpcError(error, "protocol")),
        )
        .finally(() => cancels.delete(seq));
    },
    greet: () => peer.greet(),
    cancel: (seq) => cancels.get(seq)?.(),
    release: (callback) => peer.release(callback),
    close: (cause) => peer.close(cause),
  };
}

function define(outline: Outline, keys: HeaderKeys): Protocol {
  return {
    ...outline,
    http: { path: "/" },
    decoding: DECODING,
    watching: async () => (await import("./watching.ts")).WATCHING,
    client: (wire, events, options) => clientOver(new Peer(wire, keys, options), events),
    server: (wire, host, options) => new Peer(wire, keys, options, host),
    detection: { recognise },
    hints: { silence: "a server that uses the other codec never answers: try --codec json or --codec cbor" },
  };
}

/** `github.com/progrium/qtalk-go`. */
export const QTALK = define(QTALK_OUTLINE, QTALK_KEYS);
/** `tractor.dev/toolkit-go/duplex`. */
export const DUPLEX = define(DUPLEX_OUTLINE, DUPLEX_KEYS);
