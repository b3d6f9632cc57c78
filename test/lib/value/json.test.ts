import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { parseJson, stringifyJson, Time } from "../../../lib/mod.ts";

describe("JSON", () => {
  test("agrees with the runtime's own on ordinary values", () => {
    const agrees = (value) => {
      const text = JSON.stringify(value);
      assert.equal(stringifyJson(parseJson(text, { exactNumbers: true })), text);
      // The bigint takes the whole value off the fast path.
      assert.equal(stringifyJson([JSON.parse(text), 1n], 2), JSON.stringify([JSON.parse(text), 1], null, 2));
    };
    fc.assert(fc.property(fc.jsonValue(), agrees), { seed: 1, numRuns: 300 });
  });

  test("keeps every digit", () => {
    const text = "[18446744073709551616,-0,7.0,0.12345678901234567891,1e400]";
    assert.equal(stringifyJson(parseJson(text, { exactNumbers: true })), text);
  });

  test("writes what JSON lacks as Go does", () => {
    const value = [
      Number.NaN,
      -Infinity,
      Uint8Array.of(1, 2),
      new Map([[1, 2]]),
      new Map([[[1], 2]]),
      new Time(0, 500, -5400),
    ];
    assert.equal(
      stringifyJson(value),
      '["NaN","-Infinity","AQI=",{"1":2},[[[1],2]],"1969-12-31T22:30:00.0000005-01:30"]',
    );
  });

  test("refuses what it cannot hold", () => {
    const cycle = [];
    cycle.push(cycle);
    assert.throws(() => stringifyJson(cycle), { code: "input", message: /deeper/ });
    assert.throws(() => stringifyJson({ A: [() => {}] }), { code: "input", path: "A[0]" });
  });

  test("relaxed input", () => {
    const text = `<a: 'it\\'s <b>', "b": [1, 2,], /* c */ c: <>, # note\n>`;
    assert.deepEqual(parseJson(text, { relaxed: true }), { a: "it's <b>", b: [1, 2], c: {} });
    assert.throws(() => parseJson(text), { code: "input" });
    assert.deepEqual(parseJson("[NaN, -Infinity]", { relaxed: true }), [Number.NaN, -Infinity]);
  });

  for (const [text, message] of [
    ['{"A":7,\n "B" 8}', /line 2, column 6: expected ":"/],
    ['{"A":"x', /column 6: this string never ends/],
    ["{A:1,A:2}", /the key "A" is given twice/],
    ["{A:01}", /column 4: expected a value/],
    ["[1] 2", /expected the end/],
  ]) {
    test(`refuses ${JSON.stringify(text)} with its position`, () => {
      assert.throws(() => parseJson(text, { relaxed: true }), { code: "input", message });
    });
  }
});
