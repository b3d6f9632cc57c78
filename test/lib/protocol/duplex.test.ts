import assert from "node:assert/strict";
import { once } from "node:events";
import { describe, test } from "node:test";
import { dial, Results, Server } from "../../../lib/mod.ts";
import { quote } from "../../support/command.ts";
import { describeGo, peerPath, sharedPeer } from "../../support/go.ts";
import { until } from "../../support/process.ts";
import { addTwoWay, inMemory } from "../../support/servers.ts";

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

for (const scheme of ["qtalk", "duplex"]) {
  describeGo(`our client against Go's ${scheme}`, () => {
    const go = sharedPeer(scheme);
    const connect = (options) => dial(`${scheme}://${go.address}`, options);

    test("positional functions, under dots or slashes", async () => {
      await using client = await connect();
      assert.equal(await client.call("/add", [1.5, 2.5]), 4);
      assert.equal(await client.call("Arith/Multiply", [{ A: 2, B: 3 }]), 6);
      await assert.rejects(client.call("fail", ["no"]), { code: "remote", message: "no" });
    });

    test("a streamed reply is an async iterator, and leaving it cancels the call", async () => {
      await using client = await connect();
      const stream = await client.call("count", [3]);
      assert.deepEqual([stream.initial, await collect(stream)], ["start", [1, 2, 3]]);
      for await (const n of await client.call("count", [1e9])) if (n === 5) break;
      assert.equal(await until(() => client.call("Test.Peek", [{ Key: "cancelled" }])), 1);
    });

    test("values can be sent after the argument, and after the reply has begun", async () => {
      await using client = await connect();
      assert.equal(await client.call("sum", null, { stream: [1, 2, 3] }), 6);
      const stream = await client.call("double");
      await Promise.all([stream.send(1), stream.send(2), stream.end()]);
      assert.deepEqual(await collect(stream), [2, 4]);
    });

    test("16 MiB pass through a small window, as bytes and as one value", async () => {
      await using client = await connect();
      const sent = Buffer.alloc(2 ** 24, "0123456789abcdé");
      const stream = await client.call("pipe");
      const [chunks] = await Promise.all([collect(stream.bytes()), stream.write(sent), stream.end()]);
      assert.ok(Buffer.concat(chunks).equals(sent));
      const Name = "x".repeat(2 ** 24);
      assert.ok((await client.call("Test.Echo", [{ Name }])).Name === Name);
    });

    test("a handler calls back, and is told when there is nothing to call", async () => {
      await using serving = await connect({ serve: addTwoWay(new Server()) });
      assert.equal(await serving.call("askBack"), 42);
      await using plain = await connect();
      await assert.rejects(plain.call("askBack"), { message: /not found: \/add/ });
    });

    test("the wrong codec is a timeout that says so", async () => {
      await using client = await connect({ codec: scheme === "qtalk" ? "cbor" : "json", timeout: 200 });
      await assert.rejects(client.call("add", [1, 2]), { code: "timeout", hint: /--codec/ });
    });

    test("over a child's stdio", async () => {
      await using client = await dial(`${scheme}+stdio://${quote(peerPath(scheme))} -over stdio`);
      assert.equal(await client.call("add", [1.5, 1]), 2.5);
      await using broken = await dial(`${scheme}+stdio://head -c 1 > /dev/null; exit 7`);
      await assert.rejects(broken.call("add"), { code: "connection", message: /exited with code 7/ });
    });

    if (scheme === "duplex") {
      test("several results, and a Go channel", async () => {
        await using client = await connect();
        assert.deepEqual(await client.call("divmod", [17, 5]), Results.of(3, 2));
        assert.deepEqual(await collect(await client.call("letters", [])), ["a", "b"]);
      });
      return;
    }

    test("a function travels under one id until it is released", async () => {
      await using client = await connect();
      const Each = (word, n) => `${word}${n}`;
      const [[id, ...answers], [again]] = [
        await client.call("visit", [{ Each }]),
        await client.call("visit", [{ Each }]),
      ];
      assert.deepEqual([answers, again], [["a1", "b1"], id]);
      assert.deepEqual([client.release(Each), client.release(Each)], [true, false]);
      await assert.rejects(client.call("visit", [{ Each: { $fnptr: id } }]), { message: /not found/ });
    });

    test("a pointer that arrives is callable", async () => {
      await using client = await connect();
      const { Add } = await client.call("counter");
      assert.deepEqual([await Add(2), await Add(3)], [2, 5]);
    });
  });
}

describe("our duplex server", () => {
  test("cancelling aborts the handler's signal and ends its generator", async () => {
    const events = [];
    const server = new Server()
      .register("hang", (_, { signal }) => once(signal, "abort").then(() => events.push("aborted")))
      .register("forever", async function* () {
        try {
          for (;;) yield "x".repeat(1000);
        } finally {
          events.push("ended");
        }
      });
    await using client = await inMemory(server, { protocol: "duplex" });
    await assert.rejects(client.call("hang", [], { timeout: 50 }), { code: "timeout" });
    await until(() => events.length === 1);
    for await (const _ of await client.call("forever")) break;
    await until(() => server.connections[0].callsInFlight === 0);
    assert.deepEqual(events, ["aborted", "ended"]);
    server.register("idle", async function* () {
      yield await new Promise(() => {});
    });
    (await client.call("idle")).close();
    await until(() => server.connections[0].callsInFlight === 0);
  });

  test("a stream that fails or is cut off never looks complete", async () => {
    const server = addTwoWay(new Server());
    await using client = await inMemory(server, { protocol: "duplex" });
    await assert.rejects(collect(await client.call("countThenFail")), { message: /broke off/ });
    const open = await client.call("double");
    await server.close();
    await assert.rejects(collect(open), { code: "connection" });
  });

  test("calls past the cap wait for a channel, and callbacks still get through", async () => {
    await using client = await inMemory(addTwoWay(new Server({ maxCallsPerConnection: 2 })), {
      protocol: "qtalk",
    });
    const replies = await Promise.all(
      Array.from({ length: 20 }, () => client.call("visit", [{ Each: (word) => word }])),
    );
    assert.deepEqual(replies, Array(20).fill(["a", "b"]));
  });

  test("a stream is an error on a protocol that has none", async () => {
    await using client = await inMemory(addTwoWay(new Server()));
    await assert.rejects(client.call("count", 1), { code: "remote", message: /gob cannot carry a stream/ });
  });
});
