import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { Duplex } from "node:stream";
import { describe, test } from "node:test";
import { Client, demoServer, dial, RpcError } from "../../../lib/mod.ts";
import { describeGo, sharedPeer, startPeer } from "../../support/go.ts";
import { turns, until, withEnoughTime } from "../../support/process.ts";
import { freePort, inMemory, portOf, rawServer, UNTIL_WOKEN, wakeUp } from "../../support/servers.ts";

/** A stream that records each write, and finishes it only when told to. */
function recorder(highWaterMark) {
  const writes = [];
  const stream = new Duplex({
    highWaterMark,
    read() {},
    write: (chunk, _, done) => writes.push({ chunk, done }),
  });
  return { stream, writes };
}

describeGo("Client against Go", () => {
  const go = sharedPeer("netrpc");
  const connectToGo = (options) => dial(`tcp://${go.address}`, options);

  test("go returns a call whose done resolves to that call", async () => {
    await using client = await connectToGo();
    const [good, bad] = [client.go("Arith.Multiply", { A: 2, B: 3 }), client.go("Arith.Divide", { A: 1 })];
    assert.equal(good.reply, undefined);
    assert.equal(await good.done, good);
    assert.equal(await bad.done, bad);
    assert.deepEqual(
      [good.reply, good.error, bad.reply, bad.error.code],
      [6, undefined, undefined, "remote"],
    );
    assert.ok(bad.error instanceof RpcError);
  });

  test("one connection serves every call, a bare address included", async () => {
    await using watcher = await connectToGo();
    const before = await watcher.call("Test.Connections");
    await using client = await dial(go.address);
    for (let i = 0; i < 3; i++) await client.call("Arith.Multiply", { A: i });
    assert.equal(await client.call("Test.Connections"), before + 1);
  });

  test("a slow call that thousands overtake still gets its own reply", async () => {
    await using client = await connectToGo();
    const slow = ["a", "b"].map((Key) => client.call("Test.Sleep", { Ms: UNTIL_WOKEN, Key }));
    const numbers = Array.from({ length: 3000 }, (_, A) => A);
    const quick = numbers.map((A) => client.call("Arith.Multiply", { A, B: 1 }));
    assert.deepEqual(await Promise.all(quick), numbers);
    for (const key of ["a", "b"]) await client.call("Test.Count", { Key: wakeUp(key) });
    assert.deepEqual(await Promise.all(slow), ["a", "b"]);
  });

  test("requests that the socket takes only in part arrive whole", async () => {
    await using peer = await startPeer("netrpc");
    await using client = await dial(`tcp://${peer.address}`);
    await client.call("Types.Text", "");
    const texts = Array.from({ length: 40 }, (_, i) => `${i},`.repeat(150_000));
    const calls = [];
    process.kill(peer.child.pid, "SIGSTOP");
    for (const text of texts) {
      calls.push(client.call("Types.Text", text));
      await turns(1);
    }
    process.kill(peer.child.pid, "SIGCONT");
    assert.ok((await Promise.all(calls)).every((reply, i) => reply === texts[i]));
  });

  test("an argument that changes after the call is sent as it was", async () => {
    await using client = await connectToGo();
    const args = { A: 0, B: 1 };
    const calls = [1, 2, 3].map((A) => client.call("Arith.Multiply", Object.assign(args, { A })));
    assert.deepEqual(await Promise.all(calls), [1, 2, 3]);
  });

  test("a signal stops the wait; one that has already aborted sends nothing", async () => {
    await using client = await connectToGo();
    const controller = new AbortController();
    const calls = [1, 2].map(() =>
      client.go("Test.Sleep", { Ms: 60_000, Key: "abort" }, { signal: controller.signal }),
    );
    await until(async () => (await client.call("Test.Peek", { Key: "abort" })) === 2);
    controller.abort();
    for (const call of calls)
      assert.deepEqual([(await call.done).error.code, call.error.sent], ["cancelled", true]);
    await assert.rejects(client.call("Test.Count", { Key: "abort" }, { signal: controller.signal }), {
      sent: false,
    });
    assert.equal(await client.call("Test.Peek", { Key: "abort" }), 2);
    assert.equal(client.pending, 0);
  });

  test("close fails what is pending and what comes later", async () => {
    const client = await connectToGo();
    const call = client.go("Test.Sleep", { Ms: 60_000 });
    await client.close();
    assert.match((await call.done).error.message, /closed/);
    await assert.rejects(client.call("Arith.Multiply"), { code: "connection", sent: false });
  });

  test("when the server dies, every pending call fails; after a restart the next call redials", async () => {
    await using first = await startPeer("netrpc", "-port", `${await freePort()}`);
    await using client = await dial(first.address);
    await using final = await dial(first.address, { redial: false });
    const calls = [1, 2, 3].map(() => client.go("Test.Sleep", { Ms: 60_000, Key: "k" }));
    await until(async () => (await client.call("Test.Peek", { Key: "k" })) === 3);
    await first.stop();
    for (const call of calls)
      assert.deepEqual([(await call.done).error.code, call.error.sent], ["connection", true]);
    await assert.rejects(client.call("Test.Peek"), { message: /refused/, sent: false });
    await using _second = await startPeer("netrpc", "-port", `${portOf(first.address)}`);
    assert.equal(await client.call("Test.Peek", { Key: "k" }), 0);
    await assert.rejects(final.call("Test.Peek"), { code: "connection", sent: false });
  });

  test("retry keeps connecting until the server is up", async () => {
    const port = await freePort();
    const traces = [];
    await using client = new Client(`:${port}`, { retry: 20, onTrace: (line) => traces.push(line) });
    const call = client.go("Test.Count", { Key: "k" });
    await until(() => traces.some((line) => /again/.test(line)));
    await using _late = await startPeer("netrpc", "-port", `${port}`);
    assert.equal((await call.done).reply, 1);
  });

  test("a socket of the caller's own can be used", async () => {
    const socket = connect(portOf(go.address), "127.0.0.1");
    await once(socket, "connect");
    await using client = await dial(socket);
    assert.equal(await client.call("Arith.Multiply", { A: 2, B: 2 }), 4);
  });

  test("a message over the limit is refused in either direction", async () => {
    await using client = await connectToGo({ maxMessageSize: 4096 });
    await assert.rejects(client.call("Types.Text", "x".repeat(5000)), {
      code: "input",
      message: /over the limit of 4096/,
    });
    await assert.rejects(client.call("Test.Rows", { N: 1000 }), {
      code: "protocol",
      message: /over the limit of 4096/,
    });
  });
});

describe("Client", () => {
  test("runs against a server in memory", async () => {
    await using client = await inMemory(demoServer());
    assert.equal(await client.call("Arith.Multiply", { A: 2n ** 31n, B: 2 ** 31 }), 2n ** 62n);
  });

  test("the requests of one tick share one write", async () => {
    const { stream, writes } = recorder(1e6);
    await using client = await dial(stream, { probe: false });
    for (let i = 0; i < 100; i++) {
      client.go("S.Method", i);
      if (i % 10 === 0) await null;
    }
    await until(() => writes.length > 0);
    await turns();
    assert.equal(writes.length, 1);
    assert.equal(writes[0].chunk.toString("latin1").split("S.Method").length - 1, 100);
  });

  test("calls wait while the peer does not read, and one that times out there is never sent", async () => {
    const { stream, writes } = recorder(1);
    await using client = await dial(stream, { probe: false });
    client.go("S.First", 1);
    await until(() => writes.length > 0);
    const [expired] = [client.go("S.Expired", 1, { timeout: 10 }), client.go("S.Last", 1)];
    assert.deepEqual([(await expired.done).error.code, expired.error.sent], ["timeout", false]);
    assert.equal(await Promise.race([client.ready().then(() => "ready"), turns()]), undefined);
    writes[0].done();
    await until(() => writes.length === 2);
    assert.match(writes[1].chunk.toString("latin1"), /S\.Last/);
    assert.doesNotMatch(writes[1].chunk.toString("latin1"), /S\.Expired/);
  });

  test("a silent server is a timeout that names the stage", async () => {
    const dialSilent = async (scheme) => {
      const { dialling } = await withEnoughTime(100, async (connectTimeout) => {
        let wasAsked = false;
        await using silent = await rawServer((socket) => socket.on("data", () => (wasAsked = true)));
        const dialling = dial(scheme + silent.address, { connectTimeout });
        const wasAskedInTime = await dialling.then(
          () => true,
          () => wasAsked,
        );
        return wasAskedInTime && { dialling };
      });
      return dialling;
    };
    await assert.rejects(dialSilent("http://"), {
      code: "timeout",
      message: /CONNECT/,
    });
    await assert.rejects(dialSilent(""), {
      code: "timeout",
      message: /raw or HTTP/,
    });
  });

  test("a header cannot break out of its line", async () => {
    await using silent = await rawServer(() => {});
    await assert.rejects(dial(`http://${silent.address}`, { headers: { A: "b\r\nC: d" } }), {
      code: "input",
    });
  });

  test("an option that the protocol would drop is refused", async () => {
    await using client = await inMemory(demoServer());
    await assert.rejects(client.call("Arith.Multiply", {}, { oneway: true }), {
      code: "input",
      message: /one-way/,
    });
    await assert.rejects(client.call("Arith.Multiply", {}, { metadata: { a: "b" } }), {
      code: "input",
      message: /metadata/,
    });
  });
});
