import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { parseArguments } from "../../../cli/input/arguments.ts";
import { parseStatement } from "../../../cli/script/line.ts";
import { ScriptVariables } from "../../../cli/script/variables.ts";
import { readLines } from "../../../lib/codec/text.ts";
import { stringifyJson } from "../../../lib/mod.ts";

const variable = new ScriptVariables([["_", { Quo: 3, List: [{ N: 1 }] }]]).resolve;
const fromLine = (line, syntax) =>
  parseArguments(parseStatement(`M ${line}`).words, { keepsQuotes: true, variable, ...syntax });

describe("the argument syntax", () => {
  for (const [line, json, syntax] of [
    ["A=7 B=x C= D=true", '{"A":7,"B":"x","C":"","D":true}'],
    ["From.Lat=1 L[]=a L[]=b M[0].K=1", '{"From":{"Lat":1},"L":["a","b"],"M":[{"K":1}]}'],
    ['Zip=01234 N:=7.0 T:=[1, 2] M["a.b c"]=1', '{"Zip":"01234","N":7.0,"T":[1,2],"M":{"a.b c":1}}'],
    [`Name="Ann Lee" O=O'Brien U=http://x/#a?b=c`, `{"Name":"Ann Lee","O":"O'Brien","U":"http://x/#a?b=c"}`],
    ["{A: 'x y', B: [1,],} C=2 # note", '{"A":"x y","B":[1],"C":2}'],
    ["A=$_.Quo B:={n: $_.List[0].N} P=$5", '{"A":3,"B":{"n":1},"P":"$5"}'],
    ["$_ Quo=4", '{"Quo":4,"List":[{"N":1}]}'],
    ["-5", "-5"],
    [`'{"A":7}'`, '{"A":7}'],
    ["1 two [3] K=v", '[1,"two",[3],{"K":"v"}]', { positional: true }],
    ["[1, 2]", "[1,2]", { positional: true }],
  ]) {
    test(line, () => {
      const { value, expanded } = fromLine(line, syntax);
      assert.equal(stringifyJson(value), json);
      assert.equal(stringifyJson(fromLine(expanded(), { ...syntax, variable: undefined }).value), json);
    });
  }

  test("a list in a variable is one parameter, also when exported", () => {
    const { value, expanded } = fromLine("$_.List 2", { positional: true });
    assert.equal(stringifyJson([value, expanded()]), '[[[{"N":1}],2],"[{\\"N\\":1}] 2"]');
  });

  test("JSON that a shell has split works, and without its quotes it gets a hint", () => {
    assert.deepEqual(parseArguments(['{"A":', "7,", '"B":"a', 'b"}'], {}).value, { A: 7, B: "a b" });
    assert.deepEqual(parseArguments(["{A:7,B:8}"], {}).value, { A: 7, B: 8 });
    assert.throws(() => parseArguments(["A:7", "B:8"], {}), { hint: /single quotes: '\{A:7,B:8\}'/ });
    assert.throws(() => parseArguments(["{Name:bob}"], {}), { hint: /text needs quotes/ });
  });

  for (const [line, message] of [
    ["A=1 A=2", /A is given twice/],
    ["A=1 A.B=2", /A is not an object/],
    ["L[2]=1", /L has 0 elements/],
    ["A=$nope", /\$nope is not set/],
    ["A=$_.Rem", /there is no Rem/],
    ["A=@no-such-file", /cannot read no-such-file/],
    ["1 2", /one argument/],
  ]) {
    test(`refuses ${line}`, () => assert.throws(() => fromLine(line), { code: "input", message }));
  }

  test("a statement has a variable, a method, words and &", () => {
    assert.deepEqual(parseStatement("$q = A.B{x: 1}&"), {
      variable: "q",
      head: "A.B",
      words: ["{x: 1}"],
      background: true,
    });
    assert.deepEqual(parseStatement("A.B Name=R&D&").words, ["Name=R&D&"]);
  });
});

describe("lines as people save them", () => {
  const text = "\ufeffé 1\r\n\r\n😀 2\r3";
  const forms = {
    "UTF-8": Buffer.from(text),
    "UTF-16LE": Buffer.from(text, "utf16le"),
    "UTF-16BE": Buffer.from(text, "utf16le").swap16(),
  };
  for (const [name, bytes] of Object.entries(forms)) {
    test(`${name}, a byte at a time`, async () => {
      const lines = [];
      for await (const group of readLines(
        [...bytes].map((byte) => Uint8Array.of(byte)),
        "test",
      ))
        lines.push(...group);
      assert.deepEqual(lines, ["é 1", "", "😀 2", "3"]);
    });
  }
});
