import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Client, Server, Time } from "../../../lib/mod.ts";
import { RequestReader } from "../../../lib/protocol/jsonrpc2/wrapped-params.ts";
import { rpc, succeeds } from "../../support/command.ts";
import { describeGo, sharedPeer, startPeer } from "../../support/go.ts";

describeGo("a scalar on JSON-RPC 2.0, at Go", () => {
  const go = sharedPeer("jsonrpc2");
  const paramsFor = (...words) => succeeds("call", `jsonrpc2://${go.address}`, "params", ...words);

  test("is a list of one, unless --no-wrap keeps it bare", async () => {
    assert.equal(await paramsFor("newHeads"), '["newHeads"]');
    assert.equal(await paramsFor("newHeads", "--no-wrap"), '"newHeads"');
    const input = 'params 7\n{"method": "params", "args": 7, "wrap": false}';
    const { stdout } = await rpc("batch", `jsonrpc2://${go.address}`, { input });
    assert.deepEqual(stdout.match(/(?<="result":).*(?=\})/g), ["[7]", "7"]);
  });

  test("is told from a list or an object by its JSON", async () => {
    await using client = new Client(`jsonrpc2://${go.address}`);
    const rows = [
      [false, [false]],
      [2n ** 63n, [2n ** 63n]],
      [new Time(0), ["1970-01-01T00:00:00Z"]],
      [Uint8Array.of(1), ["AQ=="]],
      [new Map([["a", 1]]), { a: 1 }],
      [{ $ref: 1 }, { $ref: 1 }],
      [[5], [5]],
      [undefined, null],
    ];
    for (const [args, params] of rows) assert.deepEqual(await client.call("params", args), params);
  });

  test("passes jrpc2's check of the request, which a bare one fails", async () => {
    await using strict = await startPeer("lsp", "-kind", "lsp");
    await using client = new Client(`lsp://${strict.address}`);
    await assert.rejects(client.call("unknown", "newHeads"), { remoteCode: -32601 });
    await assert.rejects(client.call("unknown", "newHeads", { raw: true }), { remoteCode: -32600 });
  });
});

describe("a scalar on JSON-RPC 2.0, at our own server", () => {
  for (const scheme of ["jsonrpc2", "jsonrpc2+http", "jsonrpc2+ws", "lsp"])
    test(`arrives as it was given, on ${scheme}`, async () => {
      const { promise: notified, resolve } = Promise.withResolvers();
      await using server = new Server().register("echo", (x) => x).register("tell", (x) => resolve(x));
      await using client = new Client(await server.listen(`${scheme}://127.0.0.1:0`));
      const values = ["hi", ["hi"], 5, [5], false, "]\t}", { a: [1] }];
      assert.deepEqual(await Promise.all(values.map((value) => client.call("echo", value))), values);
      await client.call("tell", "hi", { oneway: true });
      assert.equal(await notified, "hi");
    });

  test("however the stream is cut", () => {
    const bytes = Buffer.from(
      '{"params":[1]}{"params":[2]\t}\n{"a":{"b":[]\t},"params":[3]\n\t}{"params":[4]\t}',
    );
    for (let size = 1; size <= bytes.length; size++) {
      const seen = [];
      const reader = new RequestReader({ maxMessageSize: 1000 }, ({ params }) => seen.push(params));
      for (let at = 0; at < bytes.length; at += size) reader.receive(bytes.subarray(at, at + size));
      assert.deepEqual(seen, [[1], 2, [3], 4], `in chunks of ${size}`);
    }
  });
});
