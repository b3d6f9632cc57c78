import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { CBOR_PAYLOAD, TAGGED_TIME_CBOR } from "../../../lib/codec/cbor.ts";
import { CborStream } from "../../../lib/codec/cbor-stream.ts";

const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** Values with no stated length, tags, and each size of float. */
const ODD_VALUES = [
  "9f019f02ffff",
  "bf61619fffff",
  "5f420102ff",
  "c1fb41d954fc40100000",
  "f93c00",
  "fa47c35000",
];

function firstValue(text, maxSize = 1000) {
  const stream = new CborStream();
  stream.push(Buffer.from(text, "hex"));
  return stream.next(maxSize);
}

describe("CBOR on a stream", () => {
  test("values come out whole, wherever the chunks are cut", () => {
    const encoded = fc.jsonValue().map((value) => hex(CBOR_PAYLOAD.encode(value)));
    const holds = (values, chunkSize) => {
      const bytes = Buffer.from(values.join(""), "hex");
      const stream = new CborStream();
      const found = [];
      for (let at = 0; at < bytes.length; at += chunkSize) {
        stream.push(bytes.subarray(at, at + chunkSize));
        for (let value = stream.next(1e6); value; value = stream.next(1e6)) found.push(hex(value));
      }
      assert.deepEqual([found, stream.incomplete], [values, false]);
    };
    const values = fc.array(fc.oneof(encoded, fc.constantFrom(...ODD_VALUES)));
    fc.assert(fc.property(values, fc.integer({ min: 1, max: 9 }), holds), {
      seed: Number(process.env.TEST_SEED ?? 1),
    });
  });

  test("what can never end well fails at once", () => {
    assert.throws(() => firstValue("7bffffffffffffffff"), /over the limit/);
    assert.throws(() => firstValue("9a00010000"), /over the limit/);
    assert.throws(() => firstValue("9f".repeat(2000), 1e6), /nested deeper/);
    for (const text of ["ff", "81ff", "1c", "df"]) assert.throws(() => firstValue(text), /starts no value/);
  });

  test("seconds since 1970 are a time only if that loses nothing", () => {
    const decode = (text) => TAGGED_TIME_CBOR.decode(Buffer.from(text, "hex"), { maxMessageSize: 100 });
    assert.equal(String(decode("c1fb41d954fc40100000")), "2023-11-14T22:13:20.25Z");
    assert.equal(String(decode("c1f9b800")), "1969-12-31T23:59:59.5Z");
    assert.deepEqual(decode("c1f90001"), { $tag: 1, $value: 2 ** -24 });
  });
});
