import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { fails, succeeds } from "../../../support/command.ts";
import { describeGo, PEERS, sharedPeer } from "../../../support/go.ts";

describeGo("rpc list", () => {
  const raw = sharedPeer("netrpc");
  const http = sharedPeer("netrpc", "-http");
  const source = ["--go", join(PEERS, "netrpc")];

  test("list reads /debug/rpc or source, and says what to do with neither", async () => {
    const arith = "Arith.Divide(service.Args) service.Quotient\nArith.Multiply(service.Args) int";
    assert.equal(await succeeds("list", http.address, "Arith"), arith);
    assert.equal(await succeeds("list", "Arith", ...source), arith);
    const methods = JSON.parse(await succeeds("list", http.address, "--json"));
    assert.deepEqual(methods.find(({ name }) => name === "Test.Kinds").args, "map[string]any");
    await fails(2, /does not list its methods[\s\S]*--go/, "list", raw.address, "--no-reflect");
  });
});
