// What fits a list, a map or a struct, and what the error is, does not depend on the protocol.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { dial, readGoSource, Untyped } from "../../../lib/mod.ts";
import { describeGo, PEERS, sharedPeer } from "../../support/go.ts";

const SCHEMES = { gob: "tcp", jsonrpc: "jsonrpc", msgpack: "msgpack", msgpack2: "msgpack" };
const CODES = [
  [-1, "a"],
  [7, "b"],
];
/** As text, it would go on gob in 4 bytes. */
const IP = Uint8Array.of(...Array(10).fill(0), 255, 255, 1, 2, 3, 4);
const REFUSALS = [
  ["Test.IsBlob", { ByCode: { 7: "a", "+7": "b" } }, 'ByCode["+7"]: this key is given twice'],
  ["Test.IsBlob", { ByCode: { $map: [...CODES, [7, "c"]] } }, "ByCode[7]: this key is given twice"],
  ["Test.IsBlob", { Hash: [1] }, "Hash: [2]byte takes exactly 2 elements, not 1"],
  ["Test.Echo", { Name: "a", name: "b" }, "name: means the same field as Name"],
  ["Test.Echo", { Tags: new Untyped("a") }, /^Tags: cannot use/, "give it as JSON, with := in place of ="],
];

let source = null;

for (const [codec, scheme] of Object.entries(SCHEMES)) {
  describeGo(`an argument on ${codec}`, () => {
    const go = sharedPeer("netrpc", "-codec", codec);
    const connect = async () => {
      source ??= readGoSource([join(PEERS, "internal/service")], { env: process.env });
      return await dial(`${scheme}://${go.address}`, { schema: await source });
    };

    test("may give a map as an object, as pairs or under $map", async () => {
      await using client = await connect();
      const blob = await client.call("Test.Blob", {});
      for (const ByCode of [Object.fromEntries(CODES), CODES, { $map: CODES }])
        assert.equal(await client.call("Test.IsBlob", { ...blob, IP, ByCode }), true);
      const { Counts } = await client.call("Test.Echo", { Counts: { $map: [["$tag", 1]] } });
      assert.deepEqual(Counts.$map ? Object.fromEntries(Counts.$map) : Counts, { $tag: 1 });
    });

    test("may give a field under two spellings that agree", async () => {
      await using client = await connect();
      assert.equal((await client.call("Test.Echo", { name: "a", Name: "a" })).Name, "a");
    });

    test("is refused in the same words", async () => {
      await using client = await connect();
      for (const [method, args, message, hint] of REFUSALS)
        await assert.rejects(client.call(method, args), { code: "input", message, ...(hint && { hint }) });
    });
  });
}

describeGo("with no types, on gob", () => {
  const go = sharedPeer("netrpc");

  test("a map may be given under $map, as a MessagePack reply prints it", async () => {
    await using client = await dial(go.address);
    const blob = await client.call("Test.Blob", {});
    const { value } = await client.dryRun("Test.IsBlob", { Data: blob.Data, ByCode: { $map: CODES } });
    assert.deepEqual(value.ByCode, new Map(CODES));
  });
});
