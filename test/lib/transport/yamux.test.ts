// net/rpc over yamux, against hashicorp/yamux in both directions.
import assert from "node:assert/strict";
import { test } from "node:test";
import { dial } from "../../../lib/mod.ts";
import { formatAddress, splitAddress } from "../../../lib/transport/address.ts";
import { certificates, describeGo, runGoClient, startPeer } from "../../support/go.ts";
import { until } from "../../support/process.ts";
import { testServer } from "../../support/servers.ts";

const SEVERAL_WINDOWS = "né 世界".repeat(100_000);

test("yamux and plugin addresses keep their spelling", () => {
  const usual = [
    "gob+yamux://h:1",
    "jsonrpc+yamux+tls://h:1",
    "msgpack+yamux+unix:///s",
    "plugin://./a?b#c@d",
  ];
  for (const text of [...usual, "plugin+unix:///s", "plugin+tcp://h:1", "plugin+tls://h:1"]) {
    assert.equal(formatAddress(splitAddress(text)), text);
    assert.equal(splitAddress(text).text, text);
  }
  assert.throws(() => splitAddress("gob+yamux+http://h:1"), /puts yamux on HTTP/);
  assert.throws(() => splitAddress("plugin+ws://h:1"), /a plugin cannot be reached as/);
});

describeGo("yamux", () => {
  for (const codec of ["gob", "jsonrpc", "msgpack"]) {
    test(`our ${codec} client calls Go`, async () => {
      await using peer = await startPeer("yamux", "-codec", codec, "-keepalive", "10ms");
      await using client = await dial(`${codec}+yamux://${peer.address}`);
      const echoes = [1, 2, 3].map((ID) => client.call("Test.Echo", { ID, Name: SEVERAL_WINDOWS }));
      for (const [index, { ID, Name }] of (await Promise.all(echoes)).entries())
        assert.ok(ID === index + 1 && Name === SEVERAL_WINDOWS);
      assert.equal(await client.call("Session.Ping", 0), true);
      await assert.rejects(client.call("Arith.Divide", { A: 1, B: 0 }), { message: "divide by zero" });
    });

    test(`Go calls our ${codec} server`, async () => {
      const errors = [];
      await using server = testServer({ onError: (error) => errors.push(error) });
      await runGoClient("yamux", await server.listen(`${codec}+yamux://:0`), "-codec", codec);
      await until(() => server.connections.length === 0);
      assert.deepEqual(errors, []);
    });
  }

  test("runs inside mutual TLS, in both directions", async () => {
    using certs = certificates();
    await using peer = await startPeer("yamux", "-tls", certs.path, "-mutual");
    const tls = { ca: certs.ca, ...certs.client, servername: "localhost" };
    await using client = await dial(`gob+yamux+tls://${peer.address}`, { tls });
    assert.equal(await client.call("Arith.Multiply", { A: 7, B: 8 }), 56);

    await using server = testServer();
    const subjects = [];
    server.addPlugin({ onAccept: ({ peerCertificate }) => void subjects.push(peerCertificate) });
    const address = await server.listen("gob+yamux+tls://:0", { tls: { ca: certs.ca, ...certs.server } });
    await runGoClient("yamux", address, "-tls", certs.path, "-mutual");
    assert.ok(subjects.length > 0 && subjects.every(Boolean));
  });

  test("a lost call is not repeated, and the next one opens a new session", async () => {
    await using peer = await startPeer("yamux");
    await using client = await dial(`gob+yamux://${peer.address}`);
    await assert.rejects(client.call("Test.Drop", { Key: "k" }), { code: "connection", sent: true });
    assert.equal(await client.call("Test.Peek", { Key: "k" }), 1);
  });

  test("no request is written to a server that is not yamux", async () => {
    await using peer = await startPeer("netrpc", "-codec", "jsonrpc");
    await assert.rejects(dial(`jsonrpc+yamux://${peer.address}`), {
      message: /did not answer a yamux ping/,
      hint: /^rpc detect 127/,
      sent: false,
    });
  });
});

test("a shutdown delivers the reply of a call in flight, and then closes the session", async () => {
  const server = testServer();
  const answers = [];
  server.register("Slow.Reply", () => new Promise((resolve) => answers.push(resolve)));
  await using client = await dial(await server.listen("jsonrpc+yamux://:0"));
  const reply = client.call("Slow.Reply", {});
  const answer = await until(() => answers[0]);
  const shutdown = server.shutdown();
  answer(SEVERAL_WINDOWS);
  assert.ok((await reply) === SEVERAL_WINDOWS);
  await shutdown;
  await until(() => client.state === "disconnected");
});
