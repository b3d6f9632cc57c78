import { TAGGED_TIME_CBOR } from "../../codec/cbor.ts";
import { CborStream } from "../../codec/cbor-stream.ts";
import { UGORJI_CBOR_DECODING } from "../../dialect/ugorji.ts";
import type { Protocol } from "../protocol.ts";
import { DEBUG_PAGE, GO_RPC_HTTP } from "./gob.ts";
import { type BodyFormat, headerAndBodyCodecs } from "./header-and-body.ts";
import { CBOR_OUTLINE } from "./outlines.ts";

const FORMAT: BodyFormat = {
  ...TAGGED_TIME_CBOR,
  name: "CBOR",
  dialect: "cbor",
  createStream: (maxDepth) => new CborStream(maxDepth),
};

/** ugorji's `GoRpc` with a `CborHandle`. */
export const CBOR: Protocol = {
  ...CBOR_OUTLINE,
  ...headerAndBodyCodecs(FORMAT),
  watching: async () => (await import("./watching.ts")).watchingOf(FORMAT),
  listing: DEBUG_PAGE,
  http: GO_RPC_HTTP,
  decoding: UGORJI_CBOR_DECODING,
};
