import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { describeGo, startPeer } from "../support/go.ts";
import { ROOT, RUNTIME, run } from "../support/process.ts";

describeGo("a conversation that is cut, stalled or dribbled at every byte", () => {
  for (const [scheme, ...peer] of [
    ["http", "netrpc", "-http"],
    ["jsonrpc", "netrpc", "-codec", "jsonrpc"],
    ["msgpack", "netrpc", "-codec", "msgpack2"],
    ["jsonrpc2+ws", "jsonrpc2", "-over", "ws"],
    ["rpcx", "rpcx"],
    ["duplex", "duplex"],
    ["birpc", "birpc"],
  ]) {
    test(`${scheme}: each call settles once, with its own reply, and the process exits`, async () => {
      await using go = await startPeer(...peer);
      const { code, stdout, stderr } = await run([
        ...RUNTIME,
        join(ROOT, "test/faults/every-byte.ts"),
        scheme,
        go.address,
      ]);
      assert.equal(code, 0, stderr);
      const { conversations, failed } = JSON.parse(stdout);
      assert.ok(conversations > 300 && failed > conversations / 2, stdout);
    });
  }
});
