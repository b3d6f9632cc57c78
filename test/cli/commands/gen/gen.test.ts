import assert from "node:assert/strict";
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { fails, rpc, succeeds } from "../../../support/command.ts";
import { describeGo, peerPath, startPeer } from "../../../support/go.ts";
import { ROOT, tempDir } from "../../../support/process.ts";

const SAVED = join(ROOT, "test/lib/schema/saved-v1.json");

describe("rpc gen", () => {
  test("--check passes only for the file that would be written, and writes nothing", async () => {
    using dir = tempDir();
    const out = dir.file("src/api.ts");
    const command = ["gen", "ts", "--schema", SAVED, "--out", out];
    await fails(5, /api.ts does not exist/, ...command, "--check");
    assert.equal(await succeeds(...command), "");
    const text = readFileSync(out, "utf8");
    writeFileSync(out, text.replaceAll("\n", "\r\n"));
    await succeeds(...command, "--check");
    const stale = text.replace("ID: number", "ID: string");
    writeFileSync(out, stale);
    const line = stale.split("\n").findIndex((each) => each.includes("ID: string")) + 1;
    await fails(5, new RegExp(`out of date, from line ${line};`), ...command, "--check");
    assert.equal(readFileSync(out, "utf8"), stale);
    await succeeds(...command);
    assert.equal(readFileSync(out, "utf8"), text);
  });

  test("leaves alone a file that it did not write, and one that is up to date", async () => {
    using dir = tempDir({ "api.ts": "export const mine = 1;\n", "api.json": readFileSync(SAVED) });
    await fails(2, /did not write it/, "gen", "ts", "--go", SAVED, "--out", dir.file("api.ts"));
    assert.equal(readFileSync(dir.file("api.ts"), "utf8"), "export const mine = 1;\n");
    const before = statSync(dir.file("api.json")).mtimeMs;
    await succeeds("gen", "schema", "--go", SAVED, "--out", dir.file("api.json"));
    assert.equal(statSync(dir.file("api.json")).mtimeMs, before);
  });

  test("says what is wrong with its words", async () => {
    await fails(2, /rpc gen ts for a TypeScript module/, "gen", "--go", SAVED);
    await fails(2, /add --out FILE/, "gen", "ts", "--go", SAVED, "--check");
    await fails(2, /"tcp" names no protocol/, "gen", "ts", "--go", SAVED, "--protocol", "tcp");
    await fails(2, /there is no service Shpo/, "gen", "ts", "--go", SAVED, "Shpo");
    await fails(2, /write --go .*saved-v1.json/, "gen", "ts", SAVED);
    for (const out of ["api.js", "api.d.ts"])
      await fails(2, /cannot hold the module/, "gen", "ts", "--go", SAVED, "--out", out, "--check");
  });
});

describeGo("rpc gen, with Go", () => {
  test("writes one module from a process, its executable and its saved schema", async () => {
    using dir = tempDir();
    await using go = await startPeer("shop");
    await succeeds("gen", "schema", go.address, "--out", dir.file("api.json"));
    const text = await succeeds("gen", "ts", go.address);
    assert.match(text, /Shipped: rpc.Time \| null;[\s\S]*export type URL = string;/);
    for (const path of [peerPath("shop"), dir.file("api.json")])
      assert.equal(await succeeds("gen", "ts", "--go", path, "--protocol", "gob"), text);
    assert.equal(
      await succeeds(
        "call",
        go.address,
        "--schema",
        dir.file("api.json"),
        "Shop.Get",
        "order_id=7",
        "--select",
        "Shipped",
      ),
      "null",
    );
  });

  test("says what a server's page of names does not tell", async () => {
    await using go = await startPeer("netrpc", "-http");
    const { code, stdout, stderr } = await rpc("gen", "ts", `http://${go.address}`, "--no-reflect", "Arith");
    assert.equal(code, 0, stderr);
    assert.match(stderr, /the types of Arith.Divide, Arith.Multiply are not fully known/);
    assert.match(stdout, /Multiply: rpc.Method<Args, number \| bigint>;/);
    assert.match(stdout, /Only the name of this type is known. \*\/\nexport type Args = unknown;/);
  });
});
