import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { CBOR_PAYLOAD } from "../../../lib/codec/cbor.ts";
import { JsonStream } from "../../../lib/codec/json.ts";
import { decodeMsgpack } from "../../../lib/codec/msgpack/decode.ts";
import { encodeMsgpack } from "../../../lib/codec/msgpack/encode.ts";
import { parseJson, stringifyJson } from "../../../lib/mod.ts";

const exact = { maxMessageSize: 2 ** 20, exactNumbers: true };
const MSGPACK = { encode: (value) => encodeMsgpack(value, "current"), decode: decodeMsgpack };

describe("MessagePack and CBOR", () => {
  for (const [json, msgpack, cbor] of [
    ["1", "01", "01"],
    ["1.0", "cb3ff0000000000000", "fb3ff0000000000000"],
    ["-33", "d0df", "3820"],
    ["18446744073709551615", "cfffffffffffffffff", "1bffffffffffffffff"],
    ["-9223372036854775808", "d38000000000000000", "3b7fffffffffffffff"],
    ['"\ufeffa"', "a4efbbbf61", "64efbbbf61"],
    ['{"$string":"wKgAFg=="}', "a4c0a80016", "64c0a80016"],
    ['{"$bytes":"AQI="}', "c4020102", "420102"],
    ['{"__proto__":null}', "81a95f5f70726f746f5f5fc0", "a1695f5f70726f746f5f5ff6"],
    ['{"$map":[[1,true]]}', "8101c3", "a101f5"],
    ['{"$map":[["$bytes","x"]]}', "81a6246279746573a178", "a1662462797465736178"],
    ['{"$ext":5,"$bytes":"AQID"}', "c70305010203"],
    ['{"$tag":1,"$value":2}', undefined, "c102"],
  ]) {
    test(json, () => {
      for (const [codec, hex] of [
        [MSGPACK, msgpack],
        [CBOR_PAYLOAD, cbor],
      ].filter(([, hex]) => hex)) {
        assert.equal(Buffer.from(codec.encode(parseJson(json, exact))).toString("hex"), hex);
        assert.equal(stringifyJson(codec.decode(Buffer.from(hex, "hex"), exact)), json);
      }
    });
  }

  test("the legacy dialect has neither bin nor str 8", () => {
    assert.equal(encodeMsgpack("x".repeat(40), "legacy")[0], 0xda);
    assert.deepEqual([...encodeMsgpack(Uint8Array.of(1), "legacy")], [0xa1, 1]);
  });

  test("what does not fit is refused with its path", () => {
    assert.throws(() => MSGPACK.encode({ A: [2n ** 64n] }), { code: "input", path: "A[0]" });
  });
});

describe("a JSON stream", () => {
  test("a number past the range of a float is not turned into another", () => {
    const stream = new JsonStream({ maxMessageSize: 100 });
    stream.push(Buffer.from("[1e999,1e-999,1e-99]"));
    assert.equal(stringifyJson(stream.next()), "[1e999,1e-999,1e-99]");
  });

  test("values may be split across reads, or share one", () => {
    const bytes = Buffer.from('{"a":"}\\"é"}\n[9007199254740993]{"b":1.50}');
    for (let cut = 0; cut <= bytes.length; cut++) {
      const stream = new JsonStream(exact);
      const values = [];
      for (const chunk of [bytes.subarray(0, cut), bytes.subarray(cut)]) {
        stream.push(chunk);
        for (let value = stream.next(); value; value = stream.next()) values.push(value);
      }
      assert.equal(stringifyJson(values), '[{"a":"}\\"é"},[9007199254740993],{"b":1.50}]');
    }
  });
});
