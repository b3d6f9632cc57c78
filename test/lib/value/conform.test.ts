import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { declareTypes, formatType, parseJson, parseType, stringifyJson, Untyped } from "../../../lib/mod.ts";
import { conform } from "../../../lib/value/conform/conform.ts";

const check = (json, type) =>
  stringifyJson(conform(parseJson(json, { exactNumbers: true }), parseType(type)));

describe("fitting a value to a type", () => {
  for (const [json, type, expected] of [
    ["7.0", "int", "7"],
    ["1e3", "uint16", "1000"],
    ['"1h0.5s"', "time.Duration", "3600500000000"],
    ['"NaN"', "float64", '"NaN"'],
    ["123456789012345670000", "float64", "123456789012345670000"],
    ["3.4028235e38", "float32", "3.4028234663852886e+38"],
    ["[1,255]", "[]byte", '"Af8="'],
    ['"10.0.0.1"', "net.IP", '"CgAAAQ=="'],
    ["0.25", "big.Rat", '"1/4"'],
    ['"0.375@100"', "big.Float", '"0.375@100"'],
    ['"fe80::1%eth0"', "netip.Addr", '"fe80::1%eth0"'],
    ['{"-1":true}', "map[int8]bool", '{"-1":true}'],
    ['{"user_id":1}', "struct{UserID int}", '{"UserID":1}'],
    ['{"uid":1}', 'struct{UserID int `json:"uid"`}', '{"UserID":1}'],
    ['{"ID":1}', "type Base struct{ID int}; struct{*Base}", '{"Base":{"ID":1}}'],
    ["null", "[2]bool", "[false,false]"],
  ]) {
    test(`${json} as ${type}`, () => assert.equal(check(json, type), expected));
  }

  for (const [json, type, message] of [
    ["1.00000000000000000001", "int", /cannot use 1.0+1 as int/],
    ["-1", "uint", /out of range for uint: 0 to 18446744073709551615/],
    ["9007199254740993", "float64", /cannot hold it/],
    ["1e39", "float32", /out of range/],
    ["16777217", "float32", /out of range/],
    ['[[{"X":1},1],[{"X":1,"Y":0},2]]', "map[struct{X, Y int}]int", /given twice/],
    ["1e-400", "float64", /out of range/],
    ['"7"', "int", /cannot use the string "7" as int/],
    ['"not base64"', "[]byte", /cannot use/],
    ['"\\ud800"', "string", /surrogate/],
    ['"2023-02-30T00:00:00Z"', "time.Time", /cannot use/],
    ['"0.1ns"', "time.Duration", /cannot use/],
    ["[1]", "[2]int", /exactly 2 elements/],
    ["[null]", "[]*int", /^\[0\]: cannot use null/],
    ['{"1":1,"01":2}', "map[int]int", /given twice/],
    ['{"a":1,"A":2}', "struct{A int}", /same field/],
    ['{"url":1}', "struct{Url, URL int}", /could mean Url or URL/],
    ['{"L":[{"X":1},{"Y":1}]}', "struct{L []struct{X int}}", /^L\[1\]\.Y: no such field/],
  ]) {
    test(`${json} is not ${type}`, () => assert.throws(() => check(json, type), { code: "input", message }));
  }

  test("a word takes its type from where it lands", () => {
    assert.throws(() => conform(new Untyped("0644"), parseType("uint32")), { hint: /octal/ });
    const as = (text, type) => conform(new Untyped(text), parseType(type));
    assert.deepEqual(
      [as("01234", "string"), as("007", "int"), as("null", "string"), as("true", "bool")],
      ["01234", 7, "null", true],
    );
  });
});

describe("Go type syntax", () => {
  test("declarations read back as they were written", () => {
    const text = 'type Node struct {\n\tKids []*Node\n\tTags map[Key][2]any `json:"tags"`\n}\ntype Key uint8';
    assert.equal(declareTypes([parseType(text)]).declarations.join("\n"), text);
    assert.equal(formatType(parseType("struct{ A, B uint; C []uint8 }")), "struct{A uint; B uint; C []byte}");
  });

  for (const [text, message] of [
    ["struct{A int", /position 13/],
    ["[]main.Item", /main.Item is not declared/],
    ["struct{a int}", /not exported/],
    ["type P *P", /points only to itself/],
  ]) {
    test(`refuses ${text}`, () => assert.throws(() => parseType(text), { code: "input", message }));
  }
});
