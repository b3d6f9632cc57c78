import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { method, Server, t } from "../../../lib/mod.ts";
import { inMemory } from "../../support/servers.ts";

const keep = (value) => ({ kept: value ?? null });

/** What a handler answers to each `params`, and what the server notes on the way. */
async function outcomes(handler, calls) {
  const notes = [];
  const server = new Server({ onNote: (note) => notes.push(note) }).register("f", handler);
  await using client = await inMemory(server, { protocol: "jsonrpc2" });
  const replies = [];
  for (const params of calls) replies.push(await client.call("f", params, { raw: true }));
  return { replies, notes };
}

describe("an undeclared JSON-RPC 2.0 handler", () => {
  const ANY_PARAMS = [[5], [1, 2], [], [{ a: 1 }], { user: "ann" }, { user: { a: 1 } }, { user: [1] }, {}, 5];
  const OBJECTS = ANY_PARAMS.filter((params) => !Array.isArray(params));
  const PASSING_ON = [
    [(user) => keep(user), [...ANY_PARAMS, undefined]],
    [(items) => keep(items), [{ items: [1] }, [5], undefined]],
    [(user) => keep(user, `/api/user`), ANY_PARAMS],
    [(user) => keep(user, user.name), ANY_PARAMS],
    [(user) => keep(user, user.length), ANY_PARAMS],
    [(user) => keep(user, { ...user }), ANY_PARAMS],
    [(user) => keep(Array.isArray(user) ? user.map((each) => each) : user), ANY_PARAMS],
    [(user, _caller) => keep(user), OBJECTS],
    [(user, caller) => keep(user, caller), [...OBJECTS, undefined]],
  ];
  for (const [handler, calls] of PASSING_ON)
    test(`gets params as it came: ${`${handler}`.replace(/\s+/g, " ")}`, async () => {
      assert.deepEqual(await outcomes(handler, calls), { replies: calls.map(keep), notes: [] });
    });

  const SHOWING = [
    [(n) => n + 1, [[5], { n: 5 }], 6],
    [(n) => Math.sqrt(n), [[9], { n: 9 }], 3],
    [(name) => name.toUpperCase(), [["ann"], { name: "ann" }], "ANN"],
    [(n) => (typeof n === "number" ? n * 2 : null), [[4], { n: 4 }], 8],
    [(user) => user.name, [{ name: "ann" }, [{ name: "ann" }], { user: { name: "ann" } }], "ann"],
    [({ limit = 10 }) => limit, [[], {}, [{}]], 10],
    [(numbers) => Math.max(...numbers), [[5], { numbers: [5] }], 5],
    [(from, to) => [from, to].join(), [[1, 2], { to: 2, from: 1 }], "1,2"],
  ];
  for (const [handler, calls, reply] of SHOWING)
    test(`gets what its body shows, with one note: ${handler}`, async () => {
      const { replies, notes } = await outcomes(handler, [...calls, ...calls]);
      assert.deepEqual(replies, Array(calls.length * 2).fill(reply));
      assert.equal(notes.length, 1);
      assert.match(notes[0], /^f has no declaration.*method\(\{ params: \[t\./);
    });

  test("needs no note once it has either declaration that the note names", async () => {
    const next = (n) => n + 1;
    const declared = await outcomes(method({ params: [t.any] }, next), [[5], { n: 5 }]);
    assert.deepEqual(declared, { replies: [6, 6], notes: [] });
    assert.deepEqual(await outcomes(method({}, next), [[5]]), { replies: ["51"], notes: [] });
  });
});

test("a declared struct may have a field with its parameter's name", async () => {
  const handler = method({ params: [t.struct({ user: t.string })] }, (user) => user);
  const { replies } = await outcomes(handler, [{ user: "ann" }, { user: { user: "bob" } }]);
  assert.deepEqual(replies, [{ user: "ann" }, { user: "bob" }]);
});
