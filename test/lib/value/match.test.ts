import assert from "node:assert/strict";
import { describe, test } from "node:test";
import fc from "fast-check";
import { parseType } from "../../../lib/mod.ts";
import { compileRegex } from "../../../lib/value/match/regex.ts";
import { PathSet } from "../../../lib/value/path/path-set.ts";
import { select } from "../../../lib/value/path/select.ts";
import { parsePath } from "../../../lib/value/path/syntax.ts";
import { SEED } from "../../support/oracle.ts";

describe("$regex", () => {
  test("gives a verdict where a backtracking engine gives up or takes for ever", () => {
    assert.equal(compileRegex("^(x|y)*$")("x".repeat(10_000_000)), true);
    assert.equal(compileRegex(String.raw`^(\w+\s?)*$`)(`${"a".repeat(45)}!`), false);
  });

  test("still takes what only JavaScript has, and says when that reached no verdict", () => {
    assert.equal(compileRegex(String.raw`^(?=.*\d)(a)\1`)("aa1"), true);
    assert.equal(compileRegex("(?<!a)b")("ab"), false);
    assert.notEqual(compileRegex(String.raw`^(?=a)(\w+\s?)*$`)(`${"a".repeat(45)}!`), true);
  });

  test("agrees with JavaScript on what both can run", () => {
    const atoms = String.raw`a K é 😀 . \s \S \w \W \d \b \B ^ $ [^\s] [\Sa] [^\S] [a[] [^] \u00e9 \ud83d\ude00 \p{L} \p{Script=Latin} \n (a|\s) (?<n>.)`;
    const piece = fc.tuple(fc.constantFrom(...atoms.split(" ")), fc.constantFrom("", "", "*", "+?", "{2}"));
    const pattern = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.flat().join(""));
    const text = fc.string({
      unit: fc.constantFrom(..."aAkKéÉ😀 1_[\n\r\v\u00a0\u2028\ufeff"),
      maxLength: 5,
    });
    const property = fc.property(
      pattern,
      fc.constantFrom("", "i", "s", "m"),
      text,
      (source, flags, subject) => {
        let native: RegExp;
        try {
          native = new RegExp(source, `${flags}u`);
        } catch {
          return assert.throws(() => compileRegex(source));
        }
        assert.equal(compileRegex((flags && `(?${flags})`) + source)(subject), native.test(subject));
      },
    );
    fc.assert(property, { seed: SEED, numRuns: 3000 });
  });
});

describe("a path", () => {
  const field = (name, tag) => ({ name, tag, type: parseType("int") });
  const swapped = { kind: "struct", fields: [field("A", 'json:"x,omitempty"'), field("B", 'json:"A"')] };
  const at = (value, path, type) => select(value, parsePath(path), { type, missing: Error });

  test("is not misled by a tag that is another field's name", () => {
    assert.deepEqual([at({ A: 1, B: 2 }, "x", swapped), at({ x: 1, A: 2 }, "B", swapped)], [1, 2]);
    assert.throws(() => at({ A: 2 }, "x", swapped), /there is no x/);
  });

  test("ignores the exact key alone, and redacts every key that is spelt like it", () => {
    const whole = { value: { id: 1, ID: 2, Rows: [{ id: 3 }] } };
    const found = (...given) => new PathSet(...given).find(whole, "result").map(({ value }) => value);
    assert.deepEqual([found(["id"]), found(["Id"]), found(["rows.ID"])], [[1], [], [3]]);
    assert.deepEqual(found(["id"], { isGreedy: true }), [1, 2, 3]);
  });

  test("leads to a key of a map that prints as pairs", () => {
    assert.equal(
      at(
        {
          $map: [
            [1, "a"],
            ["two", "b"],
          ],
        },
        "two",
      ),
      "b",
    );
  });
});
