// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test
import assert from "node:assert/strict";
import { readFileSync, statSync } from "node:fs";
import { test } from "node:test";
import { History } from "../../../../cli/commands/repl/session/history.ts";
import { ReplSession } from "../../../../cli/commands/repl/session/session.ts";
import { describeGo, sharedPeer } from "../../../support/go.ts";
import { tempDir } from "../../../support/process.ts";

test("the history keeps no line that may hold a credential", () => {
  const history = new History();
  const harmless = ["connect tcp@localhost:1", "connect unix:///run/s --timeout 5s", "Search.Find Text=why?"];
  for (const line of [
    "connect http://localhost:1/rpc?key=sesame",
    ".connect localhost:1?key=sesame",
    "connect http://ann:sesame@localhost:1",
    "connect ann:sesame@localhost:1",
    "connect :1 -u ann:sesame",
    "connect :1 -vuann:sesame",
    "connect :1 --user=ann:sesame",
    "connect :1 --proxy ann:sesame@localhost:2",
    "connect tls://:1 --key k.pem --key-password sesame",
    "connect :1 --path /rpc?key=sesame",
    "connect ws://localhost:1#sesame",
    "KV.Get -u ann:sesame",
    "rpc call http://localhost:1?key=sesame KV.Get",
    ...harmless,
  ])
    history.add(line);
  assert.deepEqual(history.entries, harmless);
});

describeGo("an exported session", () => {
  const go = sharedPeer("netrpc", "-http");

  test("holds nothing that was typed in private, and only its owner can read it", async () => {
    using dir = tempDir({ calls: "older" });
    const notes = [];
    const session = await ReplSession.create(
      { address: undefined, flags: {} },
      { show: ({ text }) => void notes.push(text) },
    );
    for (const line of [
      "Arith.Multiply A=1 B=1",
      `connect http://${go.address}/_goRPC_?key=sesame`,
      ' $key = "sesame"',
      "$copy = Key=$key",
      "Test.Count $copy",
      "Types.Text a-${key}",
      "Types.Text $_",
      "Types.Nope $key",
      " Types.Text sesame",
      "Types.Text $_",
      '$key = "open"',
      "Types.Text $key",
      `export ${dir.file("calls")} --force`,
    ])
      await session.execute(line);
    await session.close();
    const lines = readFileSync(dir.file("calls"), "utf8").trimEnd().split("\n");
    assert.doesNotMatch(`${lines} ${notes.at(-1)}`, /sesame/);
    assert.deepEqual(
      lines.filter((line) => !line.startsWith("#")),
      ["Arith.Multiply A=1 B=1", 'Types.Text "open"'],
    );
    assert.match(notes.at(-1), /but for 5 that used a private variable/);
    assert.equal(statSync(dir.file("calls")).mode & 0o777, 0o600);
  });
});
