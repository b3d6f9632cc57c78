import { RpcError } from "../../base/error.ts";
import { CBOR_PAYLOAD } from "../../codec/cbor.ts";
import { JSON_PAYLOAD } from "../../codec/json.ts";
import type { Link } from "../../transport/link.ts";
import { Wire } from "../wire.ts";
import { callHeader } from "./header.ts";
import { Mux } from "./mux.ts";
import { frameOf } from "./value-stream.ts";

/** Valid in neither codec, so that no function can run. */
const UNDECODABLE = Uint8Array.of(0xff);
const SCHEMES = [
  ["qtalk", JSON_PAYLOAD],
  ["duplex", CBOR_PAYLOAD],
] as const;

/** Asks in both codecs, since Go answers only in its own. The codec that is answered picks the scheme. */
export function recognise(link: Link): Promise<string | undefined> {
  const wire = new Wire(link);
  const mux = new Mux(wire, 0, () => {});
  link.listen({
    data(chunk) {
      try {
        mux.receive(chunk);
      } catch {
        link.destroy();
      }
    },
    close: () => mux.close(new RpcError("connection", "the server hung up")),
  });
  const ask = async ([scheme, codec]: (typeof SCHEMES)[number]) => {
    const channel = await mux.open();
    for (const bytes of [codec.encode(callHeader("rpc-detect")), UNDECODABLE])
      channel.write(frameOf(bytes)).catch(() => {});
    const answer: number[] = [];
    while (answer.length < 12) {
      const chunk = await channel.read(12);
      if (!chunk) throw new Error("closed without an answer");
      answer.push(...chunk);
    }
    // Our own server answers in both codecs, so the scheme that does not match its header's keys is delayed.
    const hasLongKeys = String.fromCharCode(...answer).includes("Error");
    if (hasLongKeys !== (scheme === "qtalk")) await new Promise((resolve) => setTimeout(resolve, 100));
    return scheme;
  };
  return Promise.any(SCHEMES.map(ask)).catch(() => undefined);
}
