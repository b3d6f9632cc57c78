import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { describe, test } from "node:test";
import { Client, dial, GobEncoder, loopbackPair, Server, t } from "../../../lib/mod.ts";
import { certificates, describeGo, runGoClient } from "../../support/go.ts";
import { turns, until } from "../../support/process.ts";
import { inMemory, portOf, testServer, UNTIL_WOKEN, wakeUp } from "../../support/servers.ts";

async function rawClient(address) {
  const socket = connect(portOf(address), "127.0.0.1").on("error", () => {});
  await once(socket, "connect");
  return Object.assign(socket, { gone: new Promise((resolve) => socket.on("close", resolve)) });
}

/** The bytes of `count` gob requests. */
function requests(name, count) {
  const encoder = new GobEncoder();
  const Header = t.struct({ ServiceMethod: t.string, Seq: t.uint });
  return Buffer.concat(
    Array.from({ length: count }, (_, Seq) => [
      encoder.encode({ ServiceMethod: name, Seq }, Header),
      encoder.encode(1),
    ]).flat(),
  );
}

describeGo("our server under Go's client", () => {
  for (const flags of [[], ["-http"]]) {
    test(`200 connections at once, beside one that sends garbage ${flags}`, async () => {
      await using server = testServer();
      const address = await server.listen(":0");
      const garbage = await rawClient(address);
      garbage.resume().write(Buffer.from(Array.from({ length: 5000 }, (_, i) => (i * 167 + 13) % 256)));
      await runGoClient("netrpc", address, "-scenario", "crowd", ...flags);
      await garbage.gone;
    });
  }

  test("a shutdown under load answers every call that it accepted", async () => {
    const server = testServer();
    const order = [];
    server.onShutdown(() => order.push(server.connections.length));
    const finished = runGoClient("netrpc", await server.listen(":0"), "-scenario", "drain");
    await until(() => server.counts.get("drain") > 1000);
    await server.shutdown();
    assert.equal(Number.parseInt(await finished, 10), server.counts.get("drain"));
    assert.deepEqual([order, server.addresses], [[0], []]);
  });

  test("an undeclared reply has a type that Go can read", async () => {
    const reply = {
      Count: 3,
      Ratio: 0.5,
      When: new Date(1000),
      Rows: [{ Lat: 1 }, { Lat: 0.5, Lon: 2.5 }],
      Empty: [],
      Next: null,
      Tags: { a: "b" },
    };
    await using server = new Server().register("Untyped", { Get: () => reply });
    await runGoClient("netrpc", await server.listen(":0"), "-scenario", "untyped");
  });

  test("mutual TLS admits only a client with a certificate", async () => {
    using certs = certificates();
    await using server = testServer().register("who", (_, { connection }) => connection.peerCertificate.CN);
    const address = await server.listen("tls://:0", { tls: { ...certs.server, ca: certs.ca } });
    await runGoClient("netrpc", address, "-tls", certs.path, "-mutual");
    await using known = new Client(address, { tls: { ...certs.client, ca: certs.ca } });
    assert.equal(await known.call("who"), "client");
    await using stranger = new Client(address, { tls: { ca: certs.ca } });
    await assert.rejects(stranger.call("who"), { code: "connection", hint: /--cert/ });
  });

  test("mounted on a node:http server, which keeps its own routes", async () => {
    await using server = testServer();
    const http = createServer((_, response) => response.end("mine"));
    await server.mount(http);
    await server.mount(http, { protocol: "jsonrpc2", path: "/rpc" });
    await once(http.listen(0, "127.0.0.1"), "listening");
    const place = `127.0.0.1:${http.address().port}`;
    try {
      assert.equal(await (await fetch(`http://${place}/`)).text(), "mine");
      assert.match(await (await fetch(`http://${place}/debug/rpc`)).text(), /Service Arith/);
      for (const address of [
        `http://${place}`,
        place,
        `jsonrpc2+http://${place}/rpc`,
        `jsonrpc2+ws://${place}/rpc`,
      ]) {
        await using client = await dial(address);
        assert.equal(await client.call("Arith.Multiply", { A: 2, B: 3 }), 6, address);
      }
      await runGoClient("netrpc", place, "-http");
    } finally {
      http.close();
      http.closeAllConnections();
    }
  });
});

describe("serving", () => {
  test("/debug/rpc counts calls and escapes names", async () => {
    await using server = new Server().register("<script>", { 'a"b': () => 1 });
    const address = await server.listen("http://:0");
    await server.invoke('<script>.a"b');
    const page = await (await fetch(`${address}/debug/rpc`)).text();
    assert.match(page, /Service &#60;script&#62;[\s\S]*a&#34;b\(any, \*any\) error<\/td><td>1</);
    assert.equal(await (await fetch(`${address}/_goRPC_`)).text(), "405 must CONNECT\n");
  });

  test("a page from another origin cannot call it", async () => {
    await using server = testServer();
    const address = await server.listen("jsonrpc2+http://:0", { origins: ["https://app.example"] });
    const from = async (Origin) => {
      await using client = new Client(address, { headers: { Origin } });
      return (await client.go("Test.Count", { Key: "k" }).done).error?.message;
    };
    assert.match(await from("https://other.example"), /403/);
    assert.deepEqual([await from("https://app.example"), server.counts.get("k")], [undefined, 1]);
  });

  test("a listener and a protocol of one's own can be plugged in", async () => {
    const lines = {
      name: "lines",
      server: (wire, host) => ({
        receive(chunk) {
          const send = (text) => wire.send(Buffer.from(String(text)));
          host.dispatch({
            method: String(chunk),
            args: null,
            reply: send,
            fail: ({ message }) => send(message),
          });
        },
      }),
    };
    const [near, far] = loopbackPair();
    await using server = new Server().register("ping", () => "pong");
    await server.listen({ address: "mine", start: (accept) => accept(far), close() {} }, { protocol: lines });
    near.write(Buffer.from("ping"));
    assert.equal(String(await new Promise((data) => near.listen({ data, close() {} }))), "pong");
    assert.deepEqual(server.addresses, ["mine"]);
  });

  test("hooks run in order, may change a call, and can be removed", async () => {
    const events = [];
    const errors = [];
    const log = (name) => () => void events.push(name);
    const hooks = ["onAccept", "onClose", "beforeRead", "afterRead", "beforeWrite", "afterWrite"];
    const doubler = {
      aroundCall: async (_, args, next) => (await next(args + 1)) * 2,
      afterWrite: () => Promise.reject("oops"),
    };
    const server = new Server({ auth: () => events.push("auth"), onError: (error) => errors.push(error) })
      .register("echo", (n) => events.push("call") && turns(1).then(() => n))
      .addPlugin(Object.fromEntries(hooks.map((name) => [name, log(name)])))
      .addPlugin(doubler);
    const client = await inMemory(server, { protocol: "msgpack" });
    assert.equal(await client.call("echo", 1), 4);
    assert.deepEqual(events, [
      "onAccept",
      "beforeRead",
      "afterRead",
      "beforeRead",
      "auth",
      "call",
      "beforeWrite",
      "afterWrite",
    ]);
    assert.deepEqual([server.removePlugin(doubler), errors], [true, ["oops"]]);
    assert.equal(await client.call("echo", 1), 1);
    await client.close();
    await until(() => events.at(-1) === "onClose");
  });

  test("accept and auth may refuse", async () => {
    await using server = testServer({ auth: (token) => token?.endsWith(" good") });
    const address = await server.listen("http://:0");
    const callAs = async (Authorization) => {
      await using client = new Client(address, { headers: { Authorization } });
      const { reply, error } = await client.go("Test.Count", { Key: "k" }).done;
      return reply ?? `${error.code}: ${error.message}`;
    };
    assert.deepEqual(
      [await callAs("Bearer bad"), await callAs("Bearer good")],
      ["remote: not authorized", 1],
    );
    assert.equal((await fetch(`${address}/debug/rpc`)).status, 401);
    server.addPlugin({ onAccept: () => false });
    assert.match(await callAs("Bearer good"), /^connection/);
  });

  test("a handler's signal aborts when its client leaves", async () => {
    const seen = {};
    await using server = new Server().register("hang", (_, context) =>
      once(Object.assign(seen, { context }).context.signal, "abort"),
    );
    const client = await dial(await server.listen(":0"));
    client.go("hang");
    await until(() => seen.context);
    assert.deepEqual([server.connections.length, server.connections[0].callsInFlight], [1, 1]);
    assert.match(seen.context.peerAddress, /^127\.0\.0\.1:\d+$/);
    await client.close();
    await until(() => seen.context.signal.aborted && server.connections.length === 0);
  });

  test("a client that has finished writing still gets its replies", async () => {
    const reply = Promise.withResolvers();
    await using server = new Server().register("slow", () => reply.promise);
    const socket = connect({
      port: portOf(await server.listen(":0")),
      host: "127.0.0.1",
      allowHalfOpen: true,
    });
    await once(socket.end(requests("slow", 1)), "finish");
    await until(() => server.lookup("slow").calls === 1);
    // The end of the stream has arrived by now, and these turns let the server see it.
    await turns();
    reply.resolve("late reply");
    assert.match(Buffer.concat(await socket.toArray()).toString("latin1"), /late reply/);
  });

  for (const cap of ["maxCallsPerConnection", "maxCalls"]) {
    test(`${cap} caps the calls in flight`, async () => {
      const [load, gate] = [{ now: 0, most: 0 }, Promise.withResolvers()];
      const server = new Server({ [cap]: 3 }).register("work", async () => {
        load.most = Math.max(load.most, ++load.now);
        await gate.promise;
        return load.now--;
      });
      await using client = await inMemory(server);
      const calls = Array.from({ length: 40 }, () => client.call("work"));
      await until(() => load.now >= 3);
      await turns();
      gate.resolve();
      await Promise.all(calls);
      assert.equal(load.most, 3);
    });
  }

  test("a client that never reads stops being served, then times out", async () => {
    const errors = [];
    const reply = "x".repeat(2 ** 18);
    await using server = new Server({
      writeTimeout: 200,
      onError: ({ message }) => errors.push(message),
    }).register("big", () => reply);
    const socket = await rawClient(await server.listen(":0"));
    socket.pause().write(requests("big", 5000));
    await until(() => errors.length > 0);
    assert.match(errors[0], /write timeout/);
    assert.ok(server.methods[0].calls < 200, `${server.methods[0].calls} calls ran`);
    socket.destroy();
  });

  test("read and idle timeouts close a connection, but not one with a call in flight", async () => {
    const errors = [];
    await using server = testServer({
      readTimeout: 50,
      idleTimeout: 1000,
      onError: ({ message }) => errors.push(message.split(": ")[1]),
    });
    const address = await server.listen(":0");
    await using busy = await dial(address);
    const call = busy.call("Test.Sleep", { Ms: UNTIL_WOKEN, Key: "k" });
    await until(() => server.counts.has("k"));
    const partial = await rawClient(address);
    partial.resume().write(requests("Test.Peek", 1).subarray(0, 10));
    await partial.gone;
    await (await rawClient(address)).resume().gone;
    server.counts.set(wakeUp("k"), 1);
    assert.equal(await call, "k");
    assert.deepEqual(errors.slice(0, 2), ["read timeout", "idle timeout"]);
  });

  test("a one-way call outlives its connection, and a shutdown waits for it", async () => {
    for (const scheme of ["rpcx+ws", "jsonrpc2+http"]) {
      const [events, gate] = [[], Promise.withResolvers()];
      const server = new Server().register(
        "work",
        (_, { signal }) => events.push("began") && gate.promise.then(() => events.push(signal.aborted)),
      );
      const client = await dial(await server.listen(`${scheme}://:0`));
      await client.call("work", {}, { oneway: true });
      await client.close();
      await until(() => events.length === 1);
      const stopped = server.shutdown().then(() => events.push("stopped"));
      await until(() => server.connections.length === 0);
      await turns();
      gate.resolve();
      await stopped;
      assert.deepEqual(events, ["began", false, "stopped"]);
    }
  });

  test("a shutdown that runs out of time closes at once, and still runs its callbacks", async () => {
    const events = [];
    const server = new Server()
      .register("hang", () => new Promise(() => events.push("called")))
      .onShutdown(() => events.push("callback"));
    await using client = await dial(await server.listen(":0"));
    const call = client.go("hang");
    await until(() => events.length > 0);
    await assert.rejects(server.shutdown(AbortSignal.timeout(20)), { name: "TimeoutError" });
    assert.deepEqual([events, (await call.done).error.code], [["called", "callback"], "connection"]);
    await assert.rejects(server.listen(":0"), { message: /closed/ });
  });

  for (const scheme of [
    "tcp",
    "jsonrpc",
    "jsonrpc2",
    "jsonrpc2+http",
    "jsonrpc2+ws",
    "msgpack",
    "rpcx",
    "duplex",
  ]) {
    test(`${scheme} refuses a message over the limit, each way`, async () => {
      const big = "x".repeat(100_000);
      await using server = new Server({ maxMessageSize: 50_000 })
        .register("size", (text) => text.length)
        .register("big", () => big);
      await using client = new Client(await server.listen(`${scheme}://:0`));
      await assert.rejects(client.call("big"), { code: "remote", message: /over the limit/ });
      await assert.rejects(client.call("size", big), { message: /over the limit|hung up|413/ });
      assert.equal(server.lookup("size").calls, 0);
      server.register("longError", () => Promise.reject(new Error(big)));
      await using again = new Client(server.addresses[0]);
      await assert.rejects(again.call("longError"), { code: "remote", message: /^xxx/ });
    });
  }
});
