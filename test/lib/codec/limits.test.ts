import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { CBOR_PAYLOAD } from "../../../lib/codec/cbor.ts";
import { JSON_PAYLOAD, JsonStream } from "../../../lib/codec/json.ts";
import { decodeMsgpack } from "../../../lib/codec/msgpack/decode.ts";
import { MsgpackStream } from "../../../lib/codec/msgpack/stream.ts";
import { GobDecoder, GobEncoder, t } from "../../../lib/mod.ts";
import { RpcxReader } from "../../../lib/protocol/rpcx/frame.ts";
import { inflate } from "../../../lib/protocol/rpcx/payload.ts";

const options = { maxMessageSize: 2 ** 20 };
const hex = (text) => Buffer.from(text, "hex");
const refuses = (pattern, work) => assert.throws(work, { code: "protocol", message: pattern });

function feed(reader, bytes, ...args) {
  reader.push(bytes);
  while (reader.next(...args));
}

describe("limits", () => {
  test("a stated size is refused before its bytes arrive", () => {
    refuses(/over the limit of 67108864/, () => feed(new GobDecoder(), hex("fc7fffffff")));
    refuses(/over the limit/, () => feed(new MsgpackStream(), hex("db7fffffff"), 2 ** 20));
    refuses(/over the limit/, () => feed(new MsgpackStream(), hex("dd7fffffff"), 2 ** 20));
    refuses(/over the limit/, () => feed(new RpcxReader(2 ** 20, 1024), hex(`08${"00".repeat(11)}7fffffff`)));
    refuses(/over the limit/, () => feed(new JsonStream(options), Buffer.from(`["${"x".repeat(2 ** 20)}`)));
  });

  test("nesting stops at 1,000", () => {
    const List = t.recursive("List", (self) => t.struct({ Next: t.pointer(self) }));
    const listOf = (depth) => Array.from({ length: depth - 1 }).reduce((Next) => ({ Next }), {});
    const encoder = new GobEncoder();
    const decoder = new GobDecoder();
    feed(decoder, encoder.encode(listOf(1000), List));
    assert.throws(() => encoder.encode(listOf(1001), List), {
      code: "input",
      message: /deeper than the limit/,
    });
    refuses(/deeper/, () => feed(decoder, hex(`fe0fa3ff82${"01".repeat(2000)}${"00".repeat(2001)}`)));
    refuses(/deeper/, () => JSON_PAYLOAD.decode(Buffer.from("[".repeat(1e5)), options));
    refuses(/deeper/, () => decodeMsgpack(hex("91".repeat(1e5)), options));
    refuses(/deeper/, () => feed(new MsgpackStream(), hex("91".repeat(1e5)), 2 ** 20));
    refuses(/deeper/, () => CBOR_PAYLOAD.decode(hex("81".repeat(1e5)), options));
    refuses(/deeper/, () => CBOR_PAYLOAD.decode(hex("c1".repeat(1e5)), options));
  });

  test("a connection has a limited number of types", () => {
    const encoder = new GobEncoder();
    const stream = Buffer.concat(Array.from({ length: 20_001 }, (_, i) => encoder.encode({ [`F${i}`]: 1 })));
    refuses(/more types than the limit/, () => feed(new GobDecoder(), stream));
  });

  test("a small input cannot expand into a huge value", () => {
    const Wide = t.struct(Object.fromEntries(Array.from({ length: 2000 }, (_, i) => [`F${i}`, t.int])));
    const definitions = new GobEncoder().encode([], t.slice(Wide));
    // A slice of 100,000 empty structs. Encoding them would visit each of their fields.
    const bomb = Buffer.concat([definitions, hex(`fd0186a7ff8200fd0186a0${"00".repeat(100_000)}`)]);
    assert.ok(bomb.length < 200_000);
    refuses(/expand/, () => feed(new GobDecoder(), bomb));
    refuses(/expand/, () => decodeMsgpack(hex(`dd000f0000${"80".repeat(0xf0000)}`), options));
    refuses(/inflates past the limit/, () =>
      inflate({ flags: 4, payload: gzipSync(Buffer.alloc(2 ** 21)) }, options),
    );
  });
});
