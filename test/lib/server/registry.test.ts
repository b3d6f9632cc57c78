import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { method, Server, t } from "../../../lib/mod.ts";
import { inMemory } from "../../support/servers.ts";

class Base {
  inherited() {
    return "base";
  }
}

class Counter extends Base {
  #count = 0;
  add(n) {
    this.#count += n;
    return this.#count;
  }
  _helper() {}
  get trap() {
    throw new Error("getters must not run");
  }
}

const names = (server) => server.methods.map(({ name }) => name);

describe("the registry", () => {
  test("exposes an instance's public methods, under its class's name", async () => {
    const server = new Server().register(new Counter());
    assert.deepEqual(names(server), ["Counter.add", "Counter.inherited"]);
    assert.equal(await server.invoke("Counter.add", 2), 2);
    for (const name of ["_helper", "constructor", "toString", "__proto__", "trap"]) {
      await assert.rejects(server.invoke(`Counter.${name}`), { code: "remote", message: /no such method/ });
    }
  });

  test("maps and filters names, and has a default service", async () => {
    const server = new Server()
      .register("C", new Counter(), { expose: ["add"], mapName: (name) => name.toUpperCase(), default: true })
      .register("D", new Counter(), { expose: (name) => name !== "add" })
      .register(function ping() {
        return "pong";
      });
    assert.deepEqual(names(server), ["C.ADD", "D.inherited", "ping"]);
    assert.deepEqual(
      [await server.invoke("ADD", 1), await server.invoke("/C/ADD", 1), await server.invoke("ping")],
      [1, 2, "pong"],
    );
  });

  test("refuses duplicates, empty services and missing names, and keeps nothing of them", () => {
    const server = new Server().register("A", { m() {} });
    for (const [args, message] of [
      [["A", { other() {} }], /A is already registered/],
      [["A.m", () => {}], /A.m is already registered/],
      [["B", { data: 1 }], /no methods/],
      [["B", { a() {}, b() {} }, { mapName: () => "same" }], /already registered/],
      [["B", { a() {} }, { expose: ["typo"] }], /no public method typo/],
      [[{ m() {} }], /needs a name/],
    ]) {
      assert.throws(() => server.register(...args), { code: "input", message });
    }
    assert.deepEqual(names(server), ["A.m"]);
  });

  test("a catch-all with the longest prefix takes what nothing else does", async () => {
    const server = new Server()
      .register("a.b.exact", () => "exact")
      .catchAll((_, { method }) => `any ${method}`)
      .catchAll(() => "a.b", "/a/b/");
    const replies = await Promise.all(["a.b.exact", "a.b.c", "a.bc"].map((name) => server.invoke(name)));
    assert.deepEqual(replies, ["exact", "a.b", "any a.bc"]);
  });

  test("unregisters one or all, and tells plugins", () => {
    const events = [];
    const server = new Server().addPlugin({
      onRegister: ({ name }) => events.push(`+${name}`),
      onUnregister: ({ name }) => events.push(`-${name}`),
    });
    server.register("A", { x() {}, y() {} }).register("f", () => {});
    assert.deepEqual(
      [server.unregister("A.x"), server.unregister("A"), server.unregister("A")],
      [true, true, false],
    );
    server.unregisterAll();
    assert.deepEqual(events, ["+A.x", "+A.y", "+f", "-A.x", "-A.y", "-f"]);
  });

  test("declared types make the zero argument and fill in omitted fields", async () => {
    const args = t.struct({ N: t.int, L: t.slice(t.string), M: t.map(t.string, t.int), P: t.pointer(t.int) });
    const server = new Server().register(
      "echo",
      method({ args }, (value) => value),
    );
    assert.deepEqual(server.lookup("echo").zeroArgument(), { N: 0, L: [], M: {}, P: null });
    assert.deepEqual(await server.invoke("echo", { n: 1 }), { N: 1, L: [], M: {}, P: null });
    await assert.rejects(server.invoke("echo", { N: "x" }), { message: /^N: cannot use/ });
    assert.equal(server.lookup("nope"), undefined);
  });

  test("where arguments are a list, a function's own parameters say how many it takes", async () => {
    const server = new Server().register("F", {
      add: (a, b) => a + b,
      greet: (name, context) => `${name} ${context.method}`,
      scale: (a, by = 2) => a * by,
      count: (...all) => all.length,
      both: (a, b, { method }) => [a, b, method],
    });
    await using client = await inMemory(server, { protocol: "duplex" });
    for (const [name, args, expected] of [
      ["add", [1, 2], 3],
      ["add", [1], "too few arguments: F.add takes 2, got 1"],
      ["greet", ["a"], "a F.greet"],
      ["greet", ["a", "b"], "too many arguments: F.greet takes 1, got 2"],
      ["scale", [4], 8],
      ["count", [1, 2, 3], 3],
      ["both", [1, 2], [1, 2, "F.both"]],
    ]) {
      assert.deepEqual(await client.call(`F.${name}`, args).catch(({ message }) => message), expected);
    }
  });

  for (const protocol of ["gob", "jsonrpc", "jsonrpc2", "msgpack", "rpcx", "duplex"]) {
    test(`positional functions and undeclared values on ${protocol}`, async () => {
      const server = new Server()
        .register("add", (a, b) => a + b, { positional: true })
        .register("echo", (value) => value);
      await using client = await inMemory(server, { protocol });
      assert.equal(await client.call("add", [1, 2]), 3);
      await assert.rejects(client.call("add", 1), { message: /too few/ });
      await assert.rejects(client.call("add", [1]), { message: "too few arguments: add takes 2, got 1" });
      await assert.rejects(client.call("add", [1, 2, 3]), {
        message: "too many arguments: add takes 2, got 3",
      });
      const value = {
        Empty: [],
        Null: null,
        Rows: [{ A: 1 }, { B: "b" }],
        Sparse: [{ A: 1 }, { A: null }],
        Map: { k: [1, "x"] },
      };
      assert.deepEqual(await client.call("echo", protocol === "duplex" ? [value] : value), value);
    });

    test(`whatever a handler throws or returns, ${protocol} goes on`, async () => {
      const cycle = {};
      cycle.Self = cycle;
      const faults = {
        empty: () => Promise.reject(""),
        nothing: () => Promise.reject(),
        bare: () => Promise.reject(Object.create(null)),
        cycle: () => cycle,
        symbol: () => Symbol(),
      };
      await using client = await inMemory(new Server().register("F", { ...faults, fine: () => 1 }), {
        protocol,
      });
      for (const name of Object.keys(faults))
        await assert.rejects(client.call(`F.${name}`), { code: "remote" });
      assert.equal(await client.call("F.fine"), 1);
    });
  }
});
