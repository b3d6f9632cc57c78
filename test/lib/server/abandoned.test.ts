import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Client, Server } from "../../../lib/mod.ts";
import { until } from "../../support/process.ts";

describe("a hung handler whose client has left", () => {
  const SCHEMES = ["tcp", "http", "jsonrpc2+http", "jsonrpc2+ws", "rpcx", "duplex"];
  const cases = [...SCHEMES.map((scheme) => [scheme, "abandonTimeout", 30]), ["jsonrpc", "idleTimeout", 500]];
  for (const [scheme, option, ms] of cases) {
    test(`loses its socket and its place to ${option}, on ${scheme}`, async () => {
      const [hung, hints] = [[], []];
      await using server = new Server({ maxCalls: 1, [option]: ms, onError: ({ hint }) => hints.push(hint) })
        .register("hang", (_, { signal }) => new Promise((finish) => hung.push({ signal, finish })))
        .register("ping", () => "pong");
      const address = await server.listen(`${scheme}://:0`);
      const leaving = new Client(address);
      leaving.go("hang", []);
      await until(() => hung.length === 1);
      await leaving.close();
      await until(() => server.connections.length === 0 && hints.length > 0);
      assert.deepEqual(
        [hung[0].signal.aborted, hints[0]],
        [true, "--abandon-timeout (abandonTimeout) waits longer"],
      );

      await using client = new Client(address);
      assert.equal(await client.call("ping", []), "pong");
      // If it ends after all, its place is not given back a second time.
      hung[0].finish();
      client.go("hang", []);
      await until(() => hung.length === 2);
      await assert.rejects(client.call("ping", [], { timeout: 50 }), { code: "timeout" });
    });
  }
});
