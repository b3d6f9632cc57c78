import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { fails, succeeds } from "../../../support/command.ts";
import { describeGo, PEERS, sharedPeer } from "../../../support/go.ts";

const SOURCE = ["--go", join(PEERS, "embedding")];

describeGo("a list of a uint8 enum, which Go sends as bytes", () => {
  const go = sharedPeer("embedding");
  const call = (...words) => ["call", go.address, "Store.States", "--raw", ...words];

  test("takes its constants' names, and is never sent as JSON text", async () => {
    assert.equal(await succeeds(...call('["Paid","New",7]', ...SOURCE)), "[1 0 7]");
    assert.equal(await succeeds(...call('["Paid"]', ...SOURCE, "--reflect")), "[1]");
    await fails(2, /cannot use .*"Paid" as main.State/, ...call('["Paid"]', "--reflect"));
  });

  test("takes numbers as items", async () => {
    assert.equal(await succeeds(...call("[]=1", "[]=2")), "[1 2]");
  });
});
