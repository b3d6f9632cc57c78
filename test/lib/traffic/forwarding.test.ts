import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { describe, test } from "node:test";
import { dial } from "../../../lib/mod.ts";
import { WatchingProxy } from "../../../lib/traffic/proxy.ts";
import { certificates, describeGo, runGoClient, startPeer } from "../../support/go.ts";
import { sleep, turns, until } from "../../support/process.ts";
import { portOf, testServer } from "../../support/servers.ts";

async function proxyTo(target, { listen = ":0", front, ...options } = {}) {
  const calls = [];
  const notes = [];
  const onCall = (call) => calls.push(call);
  const proxy = await WatchingProxy.create(target, {
    ...options,
    onCall,
    onNote: (text) => notes.push(text),
  });
  const address = await proxy.listen(listen, front);
  const close = () => proxy.close();
  return { address, port: portOf(address), calls, notes, close, [Symbol.asyncDispose]: close };
}

const isAboutDecoding = (note) => note.includes("cannot be decoded");
const open = (port) => connect({ port, host: "127.0.0.1", allowHalfOpen: true }).on("error", () => {});

async function listen(onSocket) {
  const sockets = [];
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    sockets.push(socket.on("error", () => {}));
    onSocket(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  const close = () => {
    for (const socket of sockets) socket.destroy();
    server.close();
  };
  return { port, address: `127.0.0.1:${port}`, [Symbol.dispose]: close };
}

async function readAll(socket) {
  const chunks = [];
  socket.on("data", (chunk) => chunks.push(chunk));
  await once(socket, "end");
  return Buffer.concat(chunks);
}

/** Passes connections on to a port, and keeps the bytes of each direction. */
async function tapTo(port) {
  const connections = [];
  const server = await listen((near) => {
    const seen = { up: [], down: [] };
    connections.push(seen);
    const far = open(port);
    near.setNoDelay(true).on("data", (chunk) => seen.up.push(chunk));
    far.setNoDelay(true).on("data", (chunk) => seen.down.push(chunk));
    near.on("close", () => far.destroy());
    near.pipe(far).pipe(near);
  });
  // A client may open several connections, and they may arrive in any order.
  const joined = (way) =>
    Buffer.concat(connections.map((seen) => Buffer.concat(seen[way])).sort(Buffer.compare));
  return { ...server, bytes: () => ({ up: joined("up"), down: joined("down") }) };
}

const SETUPS = [
  ["tcp", "netrpc"],
  ["http", "netrpc", "-http"],
  ["jsonrpc", "netrpc", "-codec", "jsonrpc"],
  ["msgpack", "netrpc", "-codec", "msgpack2"],
  ["consul", "netrpc", "-codec", "msgpack", "-selector", "consul"],
  ["jsonrpc2", "jsonrpc2"],
  ["jsonrpc2+http", "jsonrpc2", "-over", "http"],
  ["jsonrpc2+ws", "jsonrpc2", "-over", "ws"],
  ["rpcx", "rpcx"],
  ["rpcx+http", "rpcx", "-over", "http"],
  ["duplex", "duplex"],
  ["birpc", "birpc"],
];

describeGo("Go's own client, through the proxy", () => {
  for (const [scheme, program, ...flags] of SETUPS) {
    test(`${scheme}: the bytes are the same on both sides, and the calls are read`, async () => {
      await using server = testServer();
      const ours = await server.listen(`${scheme}://:0`);
      using behind = await tapTo(portOf(ours));
      await using proxy = await proxyTo(`${scheme}://${behind.address}`);
      using inFront = await tapTo(proxy.port);
      await runGoClient(program, inFront.address, ...flags);
      const isSame = (way) => inFront.bytes()[way].equals(behind.bytes()[way]);
      await until(() => isSame("up") && isSame("down"));
      await proxy.close();
      assert.deepEqual(proxy.notes.filter(isAboutDecoding), []);
      const results = proxy.calls.filter(({ request }) => /Multiply/.test(request.method));
      assert.ok(results.some(({ reply }) => reply?.value === 147));
      assert.ok(proxy.calls.some(({ reply }) => /Nope|not found/.test(reply?.error?.message)));
    });
  }

  for (const [scheme, ...flags] of [["tcp"], ["jsonrpc", "-json"]]) {
    test(`${scheme}: a conversation with Go's server passes unchanged when cut at every byte`, async () => {
      await using go = await startPeer("shop", ...flags);
      using tap = await tapTo(portOf(go.address));
      await using client = await startPeer("shop", "-dial", tap.address, ...flags);
      await client.result;
      const { up, down } = tap.bytes();
      assert.ok(up.length > 150 && down.length > 300);

      let play = null;
      using server = await listen((socket) => play(socket.setNoDelay(true)));
      await using proxy = await proxyTo(`${scheme}://${server.address}`);
      const converse = async (sent, answered, write) => {
        const arrived = new Promise((resolve) => {
          play = async (socket) => {
            resolve(await readAll(socket));
            await write(socket, answered);
          };
        });
        const socket = open(proxy.port).setNoDelay(true);
        const returned = readAll(socket);
        await write(socket, sent);
        assert.deepEqual([await arrived, await returned], [sent, answered]);
      };
      const shown = (connection) =>
        proxy.calls
          .filter((call) => call.connection === connection)
          .map(({ request, reply }) => [request.method, request.value, reply?.value, reply?.error]);

      const atOnce = (socket, bytes) => socket.end(bytes);
      const byteByByte = async (socket, bytes) => {
        for (const byte of bytes) {
          await new Promise((resolve) => socket.write(Uint8Array.of(byte), resolve));
          await new Promise((resolve) => setImmediate(resolve));
        }
        socket.end();
      };
      await converse(up, down, atOnce);
      await converse(up, down, byteByByte);
      assert.equal(shown(1).length, 5);
      assert.deepEqual(shown(2), shown(1));

      for (let size = 0; size < up.length; size++)
        await converse(up.subarray(0, size), Buffer.alloc(0), atOnce);
      const firstCutReply = 3 + up.length;
      for (let size = 0; size < down.length; size++) await converse(up, down.subarray(0, size), atOnce);
      await proxy.close();
      assert.ok(proxy.notes.length > 0, "a cut inside the first request is reported");
      for (const note of proxy.notes) assert.match(note, /it held no whole call/);
      for (let size = 0; size < down.length; size++) {
        const calls = shown(firstCutReply + size);
        const answered = calls.filter(([, , value, error]) => value !== undefined || error);
        assert.equal(calls.length, 5);
        assert.deepEqual(answered, shown(1).slice(0, answered.length));
      }
    });
  }

  test("with TLS on either side", async () => {
    using certs = certificates();
    await using server = testServer();
    const target = await server.listen("tls://:0", { tls: { ...certs.server, ca: certs.ca } });
    await using plain = await proxyTo(target, { tls: { ca: certs.ca, ...certs.client } });
    await using secure = await proxyTo(plain.address, { listen: "tls://:0", front: certs.server });
    await runGoClient("netrpc", secure.address, "-tls", certs.path);
    assert.ok(plain.calls.length > 5);
    assert.equal(secure.calls.length, plain.calls.length);
  });
});

describe("the proxy", () => {
  test("says once that it cannot decode a connection, and goes on forwarding", async () => {
    using echo = await listen((socket) => socket.pipe(socket));
    await using proxy = await proxyTo(`jsonrpc://${echo.address}`);
    const socket = open(proxy.port);
    const returned = readAll(socket);
    socket.write("no JSON at all\n");
    await until(() => proxy.notes.length > 0);
    socket.end("nor this\n");
    assert.equal(String(await returned), "no JSON at all\nnor this\n");
    assert.equal(proxy.notes.length, 1);
    assert.match(proxy.notes[0], /connection 1 cannot be decoded as jsonrpc, but is still forwarded/);
  });

  test("keeps a half-closed connection open, whichever side has finished", async () => {
    // Longer than a link lingers when it is closed whole.
    const late = () => sleep(1300);
    using answersLate = await listen(async (socket) => {
      const question = await readAll(socket);
      await late();
      socket.end(question);
    });
    let heard = null;
    using endsFirst = await listen((socket) => {
      heard = readAll(socket.end("bye"));
    });
    await using first = await proxyTo(answersLate.address);
    await using second = await proxyTo(endsFirst.address);
    const answer = readAll(open(first.port).end("late"));
    const talker = open(second.port);
    assert.equal(String(await readAll(talker)), "bye");
    await late();
    talker.end("still here");
    assert.deepEqual([String(await answer), String(await heard)], ["late", "still here"]);
  });

  test("reads no faster than the other side takes, and loses nothing by it", async () => {
    const block = Buffer.alloc(1 << 20, 0xff);
    const total = 96;
    let written = 0;
    using flood = await listen(async (socket) => {
      socket.resume();
      for (; written < total; written++) await new Promise((resolve) => socket.write(block, resolve));
      socket.end();
    });
    await using proxy = await proxyTo(flood.address);
    const socket = open(proxy.port).pause();
    // Deno fails a write that has to wait for a peer that has finished its own.
    if (typeof Deno === "undefined") socket.end();
    // All three parties run on this event loop, so the flood has stopped if many turns take nothing from it.
    await until(async () => {
      const before = written;
      await turns(1000);
      return before > 0 && written === before;
    });
    assert.ok(written < total / 2, `${written} MiB were taken`);
    let size = 0;
    socket.on("data", (chunk) => {
      size += chunk.length;
    });
    await once(socket.resume(), "end");
    assert.equal(size, total * block.length);
  });

  test("shows a call that is never answered", async () => {
    using silent = await listen((socket) => socket.once("data", () => socket.end()));
    await using proxy = await proxyTo(`jsonrpc://${silent.address}`);
    await using client = await dial(proxy.address);
    await assert.rejects(client.call("Some.Thing", 1));
    await until(() => proxy.calls.length > 0);
    assert.deepEqual(
      proxy.calls.map(({ request, unanswered }) => [request.method, unanswered]),
      [["Some.Thing", "never answered: the connection closed"]],
    );
  });

  for (const scheme of [
    "tcp",
    "gob+yamux",
    "jsonrpc+http",
    "lsp",
    "msgpackspec",
    "cbor",
    "rpcx+ws",
    "qtalk",
  ]) {
    test(`${scheme}: shows our own client's call, and not its probes`, async () => {
      await using server = testServer();
      await using proxy = await proxyTo(await server.listen(`${scheme}://:0`));
      await using client = await dial(proxy.address, scheme === "jsonrpc+http" ? { post: true } : {});
      const args = { A: 7, B: 8 };
      assert.equal(await client.call("Arith.Multiply", scheme === "qtalk" ? [args] : args), 56);
      await proxy.close();
      const shown = proxy.calls.map(({ request, reply }) => [request.method, reply?.value]);
      assert.deepEqual([shown, proxy.notes.filter(isAboutDecoding)], [[["Arith.Multiply", 56]], []]);
    });
  }

  test("hangs up on a client when the server cannot be reached, and says why", async () => {
    await using proxy = await proxyTo("unix:///no/such/socket");
    await new Promise((resolve) => open(proxy.port).on("end", resolve).on("close", resolve).resume());
    assert.match(proxy.notes[0], /connection 1 was closed: cannot connect to \/no\/such\/socket/);
  });

  test("refuses what it could not do without changing bytes", async () => {
    await assert.rejects(proxyTo(":1", { listen: "jsonrpc://:0" }), /cannot turn jsonrpc into gob/);
    await assert.rejects(proxyTo("http://me:pw@localhost:1"), /cannot add a user/);
    await assert.rejects(proxyTo("tcp://:1", { tls: { insecure: true } }), /does not use TLS/);
    await assert.rejects(proxyTo("localhost:1", { listen: ":1" }), /to itself/);
  });
});
