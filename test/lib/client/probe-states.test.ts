// The transitions of docs/probing.md that no test of discovery reaches.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { test } from "node:test";
import { Client } from "../../../lib/mod.ts";
import { describeGo, startPeer } from "../../support/go.ts";
import { portOf, rawServer } from "../../support/servers.ts";

const ACCEPTED = { code: "protocol", sent: true };
const probe = (client) => client.dryRun("Test.Count", { Key: "k" });
/** A probe that is accepted runs `Test.Count` with the empty key. */
const runsOf = (client) => client.call("Test.Peek", { Key: "" }, { probe: false });

describeGo("the states of probing", () => {
  test("lost probes are sent again only once", async () => {
    await using go = await startPeer("netrpc", "-hangup");
    let connections = 0;
    let resent = 0;
    await using relay = await rawServer((socket) => {
      if (++connections === 1) {
        const upstream = connect(portOf(go.address), "127.0.0.1").on("error", () => socket.destroy());
        socket.pipe(upstream).pipe(socket);
        return;
      }
      socket.on("data", (chunk) => {
        if (!chunk.includes("Test.Count")) return;
        resent++;
        socket.destroy();
      });
    });
    await using client = new Client(`tcp://${relay.address}`);
    await assert.rejects(probe(client), { code: "connection", sent: false });
    assert.equal(resent, 1);
  });

  test("a probe that is lost behind the greetings does not add a run", async () => {
    await using go = await startPeer("netrpc", "-lenient", "-hangup");
    await using client = new Client(go.address);
    await assert.rejects(probe(client), ACCEPTED);
    assert.equal(await runsOf(client), 1);
  });

  test("a new connection is untried, even after one that accepted a probe", async () => {
    await using go = await startPeer("netrpc", "-lenient");
    await using client = new Client(go.address);
    await assert.rejects(probe(client), ACCEPTED);
    await assert.rejects(client.call("Fragile.Drop", { Key: "k" }, { probe: false }), { code: "connection" });
    await assert.rejects(probe(client), ACCEPTED);
    assert.equal(await runsOf(client), 2);
  });
});
