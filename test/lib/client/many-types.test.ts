import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { dial, Server } from "../../../lib/mod.ts";
import { describeGo, startPeer } from "../../support/go.ts";
import { inMemory } from "../../support/servers.ts";

const CALLS = 210;
const TYPES_A_CALL = 100;

/** A value whose fields each have a struct type that no other value has. */
const novel = (id, count = TYPES_A_CALL) =>
  Object.fromEntries(Array.from({ length: count }, (_, i) => [`F${i}`, { [`K${id}x${i}`]: i + 1 }]));

describe("more gob types than a connection may hold", () => {
  const echoing = () => new Server().register("echo", (value) => value);

  test("lose no call or reply, even before the server has said a word", async () => {
    await using client = await inMemory(echoing(), { probe: false });
    const values = Array.from({ length: CALLS }, (_, id) => novel(id));
    values.push(values[0]);
    assert.deepEqual(await Promise.all(values.map((value) => client.call("echo", value))), values);
  });

  test("nor do more bytes of definitions", async () => {
    await using client = await inMemory(echoing());
    for (let id = 0; id < 20; id++) {
      const value = { [`K${id}`.padEnd(1_000_000, "x")]: 1 };
      assert.deepEqual(await client.call("echo", value), value);
    }
  });

  test("in one value fail that call alone, each way", async () => {
    const tooMany = novel(0, 20_000);
    await using client = await inMemory(
      echoing().register("get", () => tooMany),
      { probe: false },
    );
    await assert.rejects(client.call("echo", tooMany), { code: "input", message: /limit of 20000/ });
    await assert.rejects(client.call("get"), { code: "remote", message: /limit of 20000/ });
    assert.deepEqual(await client.call("echo", { A: 1 }), { A: 1 });
  });
});

describeGo("a Go server, past that many types", () => {
  test("gets every call and probe on one connection", async () => {
    await using go = await startPeer("netrpc");
    await using client = await dial(`tcp://${go.address}`, { allowUnknownFields: true });
    const calls = Array.from({ length: CALLS }, (_, id) => {
      const args = { A: id, B: 2, ...novel(id) };
      // Each of these takes a probe for every key, and each probe has types of its own.
      const keys = Array.from({ length: 40 }, (_, i) => [`P${id}x${i}`, 1]);
      return id % 2
        ? client.call("Arith.Multiply", args, { probe: false })
        : client.call("Arith.Multiply", { A: id, B: 2, ...Object.fromEntries(keys) });
    });
    assert.deepEqual(
      await Promise.all(calls),
      Array.from({ length: CALLS }, (_, id) => id * 2),
    );
    assert.equal(await client.call("Test.Connections"), 1);
  });
});
