// JSON-RPC 1.0's several parameters and notifications, on the Go servers that expect neither.
import assert from "node:assert/strict";
import { test } from "node:test";
import { dial } from "../../../lib/mod.ts";
import { describeGo, sharedPeer, startPeer } from "../../support/go.ts";
import { until } from "../../support/process.ts";
import { inMemory, testServer } from "../../support/servers.ts";

const ARGS = { A: 7, B: 8 };
const raw = { raw: true };

for (const [scheme, ...peer] of [
  ["jsonrpc", "netrpc", "-codec", "jsonrpc"],
  ["jsonrpc+http", "gorilla", "-kind", "v1", "-path", "/"],
  ["jsonrpc+http", "gorilla", "-kind", "v2", "-path", "/"],
  ["jsonrpc+http", "gorilla", "-kind", "request", "-path", "/"],
]) {
  describeGo(`JSON-RPC 1.0 to ${peer.join(" ")}`, () => {
    const go = sharedPeer(...peer);

    test("a parameter that the server drops gets a note before the reply, once", async () => {
      const notes = [];
      await using client = await dial(`${scheme}://${go.address}`, { onNote: (note) => notes.push(note) });
      assert.equal(await client.call("Arith.Multiply", [ARGS], raw), 56);
      assert.equal(await client.call("Arith.Multiply", ARGS, raw), 56);
      assert.deepEqual(notes, []);
      for (const dropped of [1, 2]) {
        assert.equal(await client.call("Arith.Multiply", [ARGS, dropped], raw), 56);
        assert.match(notes.join("\n"), /^[^\n]*drops the others[^\n]*$/);
      }
    });

    test("a type is that of the first parameter", async () => {
      await using client = await dial(`${scheme}://${go.address}`);
      const typed = { ...raw, type: "struct{A, B int}" };
      assert.equal(await client.call("Arith.Multiply", [ARGS], typed), 56);
      await assert.rejects(client.call("Arith.Multiply", [{ C: 1 }], typed), { code: "input" });
    });

    test("a notification runs once, and the connection goes on", async () => {
      await using client = await dial(`${scheme}://${go.address}`, { redial: false });
      assert.equal(await client.call("Arith.Multiply", ARGS, { oneway: true }), null);
      // Over HTTP the server may still tell of the failure.
      await client.go("Test.Fail", { Text: "oneway" }, { oneway: true }).done;
      assert.equal(await until(() => client.call("Test.Peek", { Key: "oneway" })), 1);
      assert.equal(await client.call("Arith.Multiply", ARGS), 56);
    });
  });
}

describeGo("JSON-RPC 1.0 to a server that takes several parameters", () => {
  test("a list is the parameters only with raw, and nothing is noted", async () => {
    await using go = await startPeer("callback", "-kind", "jsonrpc");
    await using client = await dial(`jsonrpc://${go.address}`, { onNote: assert.fail });
    assert.deepEqual(await client.call("echo", [1, 2]), [[1, 2]]);
    assert.deepEqual(await client.call("echo", [1, 2], raw), [1, 2]);
    assert.deepEqual(await client.call("echo", [], raw), []);
    assert.deepEqual(await client.call("echo", 1, raw), [1]);
  });

  test("our own server is not taken for Go's", async () => {
    await using server = testServer();
    await using client = await inMemory(server, { protocol: "jsonrpc", onNote: assert.fail });
    assert.equal(await client.call("add", [20, 22], raw), 42);
  });
});
