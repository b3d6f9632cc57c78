// --reflect at a port that several processes hold.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fails, succeeds } from "../../support/command.ts";
import { describeGo, peerPath, startPeer } from "../../support/go.ts";
import { portOf } from "../../support/servers.ts";

const charge = (peer, field) => ["call", peer.address, "Billing.Charge", `${field}=500`, "--reflect"];
const BOTH = /different executables listen at .*: billing\d \(process \d+\) and billing\d \(process \d+\)/;

describeGo("a port that several processes hold", () => {
  test("two releases with SO_REUSEPORT are refused by name, until one has gone", async () => {
    await using first = await startPeer("sharedport/billing1");
    await using second = await startPeer("sharedport/billing2", "-port", `${portOf(first.address)}`);
    for (const name of [`billing1 \\(process ${first.child.pid}`, `billing2 \\(process ${second.child.pid}`])
      await fails(2, new RegExp(name), ...charge(first, "Cents"));
    await fails(2, BOTH, "list", first.address, "--reflect");
    await second.stop();
    assert.equal(await succeeds(...charge(first, "Amount")), "500");
  });

  test("so is a release that has inherited the socket from another", async () => {
    await using parent = await startPeer("sharedport/billing1", peerPath("sharedport/billing2"), "-inherit");
    await fails(2, BOTH, ...charge(parent, "Cents"));
  });

  test("processes of one executable are one server", async () => {
    await using first = await startPeer("sharedport/billing2", peerPath("sharedport/billing2"), "-inherit");
    await using _second = await startPeer("sharedport/billing2", "-port", `${portOf(first.address)}`);
    assert.equal(await succeeds(...charge(first, "Cents")), "500");
  });

  test("a program that is not Go's, and only shares the server's socket, is passed over", async () => {
    await using parent = await startPeer("sharedport/billing1", "cat");
    assert.equal(await succeeds(...charge(parent, "Amount")), "500");
  });
});
