// A server's requests to its client, on the protocols that have one stream for both directions.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Client, detect, dial, loopbackPair, method, Server, t } from "../../../lib/mod.ts";
import { describeGo, sharedPeer, startPeer } from "../../support/go.ts";
import { turns, until } from "../../support/process.ts";
import { rawServer } from "../../support/servers.ts";

const add = method({ params: [t.int, t.int] }, (a, b) => a + b);
const refusalNote = (name) => `the server called ${name}, which was refused; the serve option answers it`;

/** A `serve` that is no `Server`: it keeps each call, for the test to answer. */
function keeping(calls) {
  return { respondOn: () => ({ maxCallsInFlight: 1, heartbeat() {}, dispatch: (call) => calls.push(call) }) };
}

const REFUSALS = {
  jsonrpc2: /-32601.*Method not found/,
  "jsonrpc2+ws": /-32601.*Method not found/,
  lsp: /-32601.*Method not found/,
  jsonrpc: /^rpc: can't find method Client\.\w+$/,
  msgpackspec: /^method not found$/,
};

for (const [scheme, refusal] of Object.entries(REFUSALS)) {
  describeGo(`a Go server calls back on ${scheme}`, () => {
    const go = sharedPeer("callback", "-kind", scheme);
    const connect = (options) => dial(`${scheme}://${go.address}`, options);
    const raw = { raw: true };

    test("serve answers it, after the notification that came first", async () => {
      const seen = [];
      await using serve = new Server()
        .register("add", add)
        .register("note", () => seen.push("note"))
        .register("fail", () => Promise.reject(new Error("no luck")));
      await using client = await connect({ serve, onPush: ({ method }) => seen.push(method) });
      await client.call("echo", [1], raw);
      assert.equal(serve.connections.length, 0);
      await client.call("ask", ["note"], raw);
      assert.deepEqual(seen, ["asking", "note"]);
      assert.equal(await client.call("ask", ["add", 20, 22], raw), 42);
      await assert.rejects(client.call("ask", ["fail"], raw), { code: "remote", message: /no luck/ });
      assert.equal(serve.connections.length, 1);
    });

    test("without serve it is refused, with one note for each method", async () => {
      const notes = [];
      await using client = await connect({ onNote: (note) => notes.push(note) });
      for (const name of ["Client.A", "Client.B", "Client.A"])
        await assert.rejects(client.call("ask", [name], raw), { code: "remote", message: refusal });
      assert.deepEqual(notes, ["Client.A", "Client.B"].map(refusalNote));
    });

    test("handlers call the server while more requests wait than may run", async () => {
      await using serve = new Server({ maxCallsPerConnection: 2 });
      await using client = await connect({ serve });
      const viaServer = async (n) => (await client.call("echo", [n], raw))[0];
      serve.register("viaServer", method({ params: [t.int] }, viaServer));
      const numbers = Array.from({ length: 50 }, (_, n) => n);
      assert.deepEqual(await client.call("askEach", ["viaServer", ...numbers], raw), numbers);
    });

    test("any host is given the parameters as they were sent", async () => {
      const calls = [];
      await using client = await connect({ serve: keeping(calls) });
      for (const params of [[], [[1]], [1, 2]]) {
        const asked = client.call("ask", ["m", ...params], raw);
        const call = await until(() => calls.pop());
        assert.deepEqual(call.args, scheme === "jsonrpc" && params.length === 1 ? params[0] : params);
        call.reply("done");
        assert.equal(await asked, "done");
      }
    });
  });
}

describeGo("other requests of Go servers", () => {
  test("a batch from jrpc2 gets one answer, and its notification is a push", async () => {
    await using go = await startPeer("callback", "-kind", "batch");
    await using serve = new Server().register("add", add);
    const pushes = [];
    await using _ = await dial(`jsonrpc2://${go.address}`, {
      serve,
      onPush: ({ method }) => pushes.push(method),
    });
    assert.equal((await go.lines(2))[1], "3 -32601");
    assert.deepEqual(pushes, ["news"]);
  });

  test("a JSON-RPC 1.0 server that takes the empty name for a reply is found, and answers a ping", async () => {
    await using go = await startPeer("callback", "-kind", "jsonrpc");
    const { address } = await detect(go.address);
    assert.equal(address, `jsonrpc://${go.address}`);
    await using client = new Client(address);
    await client.ping();
  });
});

/** A client in memory, and the server's end of its connection, on which the test writes. */
async function played(options) {
  const [near, far] = loopbackPair();
  const heard = [];
  far.listen({ data: (chunk) => heard.push(Buffer.from(chunk).toString()), close() {} });
  const client = await dial(near, options);
  const say = (text) => far.write(Buffer.from(text));
  return { client, say, heard: () => heard.join(""), [Symbol.asyncDispose]: () => client.close() };
}

for (const protocol of ["jsonrpc", "jsonrpc2"]) {
  describe(`odd requests on ${protocol}`, () => {
    test("an id comes back as it was sent", async () => {
      await using serve = new Server().register("m", () => 1);
      await using server = await played({ protocol, serve });
      for (const id of ["0", '"echo"', '""', "18446744073709551615", "-1.5", "false", '{"a":[1]}']) {
        server.say(`{"jsonrpc":"2.0","id":${id},"method":"m","params":[]}`);
        await until(() => server.heard().includes(`"id":${id},"result":1`), server.heard);
      }
    });

    test("a request is no reply to the call of its id, and a reply that repeats its method is no request", async () => {
      await using server = await played({ protocol });
      const reply = server.client.call("m", {});
      await until(server.heard);
      server.say('{"id":1,"method":"m","params":[]}{"id":1,"method":"m","result":7}');
      assert.equal(await reply, 7);
    });
  });
}

describe("the limits on a server's requests", () => {
  const MEBIBYTE = "x".repeat(2 ** 20);
  const request = (id, params = []) => JSON.stringify({ jsonrpc: "2.0", id, method: "m", params });

  /** Resolves to why the connection ended, when a server sends `text` again and again and reads nothing. */
  async function flooded(text, options) {
    await using server = await rawServer((socket) => {
      let left = 300;
      const pour = () => left-- > 0 && socket.write(text, (error) => error || pour());
      socket.pause();
      pour();
    });
    const causes = [];
    const onStateChange = (_, cause) => cause && causes.push(cause);
    await using client = new Client(`jsonrpc2://${server.address}`, {
      ...options,
      maxMessageSize: 2 ** 21,
      onStateChange,
    });
    await client.connect();
    return await until(() => causes[0]);
  }

  test("a server that never reads its refusals is hung up on", async () => {
    assert.match((await flooded(request(MEBIBYTE))).message, /over the limit, since it does not read/);
  });

  test("so is one whose requests pile up, however small they are", async () => {
    await using serve = new Server().register("m", () => new Promise(() => {}));
    for (const text of [request(1, [MEBIBYTE]), request(1).repeat(1000)])
      assert.match((await flooded(text, { serve })).message, /over the limit, since they are not answered/);
  });

  test("requests that have been answered take no room", async () => {
    await using server = await played({ protocol: "jsonrpc2", maxMessageSize: 2 ** 21 });
    for (let id = 0; id < 70; id++) {
      server.say(request(id, [MEBIBYTE]));
      await until(() => server.heard().includes(`"id":${id},`));
    }
  });

  test("a request that comes while the server is behind with reading is answered once it has caught up", async () => {
    await using serve = new Server().register("m", () => "answered");
    for (const [options, answer] of [
      [{ serve }, "answered"],
      [{}, "Method not found"],
    ]) {
      await using server = await rawServer((socket) => socket.pause());
      const seen = [];
      await using client = await dial(`jsonrpc2://${server.address}`, {
        ...options,
        onPush: () => seen.push(1),
      });
      client.go("large", [MEBIBYTE.repeat(16)]);
      await turns();
      const [socket] = await until(() => server.sockets.size > 0 && server.sockets);
      socket.write(`${request(1)}{"method":"after"}`);
      await until(() => seen.length > 0);
      let tail = "";
      socket.resume().on("data", (chunk) => {
        tail = (tail + chunk).slice(-200);
      });
      await until(() => tail.includes(answer));
    }
  });

  test("only so many methods get a note", async () => {
    const notes = [];
    await using server = await played({ protocol: "jsonrpc2", onNote: (note) => notes.push(note) });
    for (let id = 0; id < 150; id++) server.say(`{"id":${id},"method":"m${id}"}`);
    await until(() => server.heard().includes('"id":149'));
    assert.equal(notes.length, 100);
  });
});
