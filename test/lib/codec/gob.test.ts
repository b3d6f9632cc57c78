import assert from "node:assert/strict";
import { describe, test } from "node:test";
import {
  Complex,
  GobDecoder,
  GobEncoder,
  parseType,
  RawString,
  stringifyJson,
  Tagged,
  Time,
  t,
} from "../../../lib/mod.ts";
import { describeGo, peerPath } from "../../support/go.ts";
import { run } from "../../support/process.ts";
import { seeded } from "../../support/random.ts";

function decodeAll(chunks, options) {
  const decoder = new GobDecoder(options);
  const items = [];
  for (const chunk of chunks) {
    decoder.push(chunk);
    for (let item = decoder.next(); item; item = decoder.next()) items.push(item);
  }
  assert.equal(decoder.incomplete, false);
  return items;
}

const roundTrip = (value, type) => decodeAll([new GobEncoder().encode(value, type)])[0].value;

describeGo("gob against Go's encoding/gob", () => {
  for (const seed of ["1", "2", "3"]) {
    test(`random types and values survive a trip through us (seed ${seed})`, async () => {
      const written = await run([peerPath("gobcheck"), "write", seed, "300"]);
      assert.equal(written.code, 0, written.stderr);
      const items = decodeAll([written.bytes], { tagInterfaces: true });
      assert.equal(items.length, 300);
      const encoder = new GobEncoder();
      const input = Buffer.concat(items.map(({ value, type }) => encoder.encode(value, type)));
      const compared = await run([peerPath("gobcheck"), "compare", seed, "300"], { input });
      assert.equal(compared.stdout, "ok\n", compared.stderr);
    });
  }

  test("chunks may be cut anywhere", async () => {
    const { bytes } = await run([peerPath("gobcheck"), "write", "4", "150"]);
    const json = (chunks) => decodeAll(chunks).map(({ value }) => stringifyJson(value));
    const random = seeded(4);
    for (const size of [() => 1, () => 1 + random.below(200)]) {
      const chunks = [];
      for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
        chunks.push(bytes.subarray(at, at + size()));
      assert.deepEqual(json(chunks), json([bytes]));
    }
  });
});

describe("gob", () => {
  for (const [value, type, hex] of [
    [7, t.uint, "03060007"],
    [256, t.uint, "050600fe0100"],
    [-129, t.int, "050400fe0101"],
    [17, t.float64, "050800fe3140"],
    [2n ** 64n - 1n, t.uint64, "0b0600f8ffffffffffffffff"],
    [-(2n ** 63n), t.int64, "0b0400f8ffffffffffffffff"],
    [2n ** 55n, t.uint64, "0a0600f980000000000000"],
    ["é", t.string, "050c0002c3a9"],
  ]) {
    test(`${value} is ${hex}`, () => {
      assert.equal(Buffer.from(new GobEncoder().encode(value, type)).toString("hex"), hex);
      assert.equal(decodeAll([Buffer.from(hex, "hex")])[0].value, value);
    });
  }

  test("integers are numbers up to 2^53 and bigints past it", () => {
    const edges = [2 ** 53 - 1, -(2 ** 53 - 1), 2 ** 52, 2 ** 31, -(2 ** 31) - 1, 2n ** 53n, -(2n ** 53n)];
    assert.deepEqual(roundTrip(edges, t.slice(t.int64)), edges);
  });

  test("a type is inferred from the value", () => {
    const value = {
      N: 1,
      F: [1, 0.5],
      M: { a: true },
      C: new Complex(1, 2),
      T: new Time(1, 2, 3600),
      Any: [1, "a", null],
    };
    assert.deepEqual(roundTrip(value), value);
  });

  test("a type is defined once, even when it is inferred anew", () => {
    const encoder = new GobEncoder();
    const [first, second] = [encoder.encode({ A: 1 }), encoder.encode({ A: 2 })];
    assert.ok(second.length < 8 && first.length > second.length);
  });

  test("a value that does not fit leaves the stream usable", () => {
    const encoder = new GobEncoder();
    const type = t.struct({ A: t.int8 });
    assert.throws(() => encoder.encode({ A: 128 }, type), { code: "input", path: "A" });
    assert.deepEqual(decodeAll([encoder.encode({ A: 1 }, type)])[0].value, { A: 1 });
  });

  test("omitted fields come back as zeros, in declared order", () => {
    const type = parseType(
      "struct{Z int; S string; L []int; M map[string]int; P *struct{X int}; T time.Time; B []byte}",
    );
    assert.equal(
      stringifyJson(roundTrip({}, type)),
      '{"Z":0,"S":"","L":[],"M":null,"P":null,"T":"0001-01-01T00:00:00Z","B":""}',
    );
  });

  test("a field's text is not taken for the one before it", () => {
    const raw = new RawString(Uint8Array.of(0xe9));
    const rows = ["ab", "ab", "ac", "bc", "b", "é", raw, "é", "", "ab"].map((Text) => ({ Text }));
    assert.deepEqual(roundTrip(rows, t.slice(t.struct({ Text: t.string }))), rows);
  });

  test("field names and keys are data", () => {
    const names = ["__proto__", "constructor", '"];throw 1;//'];
    const value = Object.fromEntries(names.map((name) => [name, { X: 1 }]));
    const struct = { kind: "struct", fields: names.map((name) => ({ name, type: t.struct({ X: t.int }) })) };
    for (const decoded of [roundTrip(value, struct), roundTrip(value)]) {
      assert.deepEqual(Object.keys(decoded).sort(), names.toSorted());
      assert.equal(Object.getPrototypeOf(decoded), Object.prototype);
    }
  });

  test("a registered type in an interface keeps its name", () => {
    const [shape] = roundTrip([{ $type: "main.Circle", $value: { R: 1 } }], t.slice(t.any));
    assert.ok(shape instanceof Tagged);
    assert.deepEqual(shape.toJSON(), { $type: "main.Circle", $value: { R: 1 } });
  });
});
