import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { inspect } from "node:util";
import { argumentCandidates } from "../../../cli/completion/argument-completion.ts";
import { MethodCache } from "../../../cli/completion/method-cache.ts";
import { parseStatement } from "../../../cli/script/line.ts";
import { readCall } from "../../../cli/script/read-call.ts";
import { parseType, Time } from "../../../lib/mod.ts";
import { fails } from "../../support/command.ts";

describe("habits from other tools", () => {
  for (const [line, hint] of [
    ["  --expect ID=2", /end the one above with \\/],
    ["Queue.Get 7|jq .ID", /for a pipe, put a space before it/],
    ["Queue.Submit Name=a --expect ID>1", /ID.\$gt=1/],
  ])
    test(`the line ${line} gets a hint`, () =>
      assert.throws(() => readCall(parseStatement(line), { keepsQuotes: true }), { hint }));

  for (const [words, hint] of [
    [["call", "staging", "Queue.List"], /-p staging/],
    [["call", "Arith.Multiply", "A=1", "labels[a b]=1"], /a key with a space needs quotes/],
    [["bench", "Arith.Multiply", "--rps", "5"], /takes --rate/],
  ])
    test(`rpc ${words.join(" ")} gets a hint`, () => fails(2, hint, ...words));

  test("Tab offers the words of a bool", async () => {
    const methodCache = MethodCache.of([{ name: "A.B", source: "go", args: parseType("struct{Rush bool}") }]);
    const [, candidates] = await argumentCandidates(methodCache, "A.B", [], "Rush=");
    assert.deepEqual(
      candidates.map(({ text }) => text),
      ["Rush=true ", "Rush=false "],
    );
  });

  test("console.log shows a time as text", () => {
    assert.match(
      inspect({ at: Time.parse("2026-03-04T15:04:05+01:00") }),
      /Time\(2026-03-04T15:04:05\+01:00\)/,
    );
    assert.match(inspect(new Time(2 ** 50)), /seconds: 1125899906842624/);
  });
});
