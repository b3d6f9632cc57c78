import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { amend, inputError, provenNotRun } from "../../../lib/base/error.ts";
import { dial, loopbackPair, RpcError, Server, t } from "../../../lib/mod.ts";
import { inMemory, testServer } from "../../support/servers.ts";

const AFTER_A_SEND = { code: "protocol", sent: true };

/** The error of a call whose codec takes the request, and then reports `error`. */
async function reported(error) {
  const protocol = {
    name: "failing",
    client: (_, events) => ({
      receive() {},
      send: ({ seq }) => queueMicrotask(() => events.fail(seq, error)),
    }),
  };
  await using client = await dial(loopbackPair()[0], { protocol });
  const { code, sent } = (await client.go("m").done).error;
  return { code, sent };
}

describe("after a call is sent", () => {
  test("only proof makes it not run", async () => {
    const refusal = new RpcError("connection", "refused", { sent: false });
    assert.deepEqual(await reported(refusal), { code: "connection", sent: true });
    assert.deepEqual(await reported(inputError("too late")), AFTER_A_SEND);
    const proven = amend(provenNotRun(refusal), { hint: "log in" });
    assert.deepEqual(await reported(proven), { code: "connection", sent: false });
  });

  test("a reply that its schema cannot refine fails alone", async () => {
    const server = new Server().register("when", (text) => ({ $time: text }));
    const schema = [{ name: "when", source: "go", reply: t.time }];
    await using client = await inMemory(server, { protocol: "jsonrpc2", schema });
    await assert.rejects(client.call("when", "noon"), { ...AFTER_A_SEND, message: /RFC 3339/ });
    assert.equal(String(await client.call("when", "2024-05-06T07:08:09Z")), "2024-05-06T07:08:09Z");
  });

  test("a stream that cannot be encoded is no input error", async () => {
    await using client = await inMemory(testServer(), { protocol: "duplex" });
    const readAll = async (stream) => {
      for await (const _ of await stream);
    };
    await assert.rejects(readAll(client.call("double", [], { stream: [1, Symbol()] })), AFTER_A_SEND);
    const stream = await client.call("double", []);
    await assert.rejects(stream.send(Symbol()), AFTER_A_SEND);
  });

  test("a streamed value over the limit does not claim that nothing was sent", async () => {
    const server = new Server().register("big", async function* () {
      yield "x".repeat(5000);
    });
    await using client = await inMemory(server, { protocol: "duplex", maxMessageSize: 1000 });
    const stream = await client.call("big", []);
    await assert.rejects(stream[Symbol.asyncIterator]().next(), AFTER_A_SEND);
  });

  test("a listener that throws does not either", async () => {
    const onTrace = (text) => assert.doesNotMatch(text, /^sent/);
    await using client = await inMemory(testServer(), { protocol: "jsonrpc", onTrace });
    await assert.rejects(client.call("Test.Count", { Key: "k" }), AFTER_A_SEND);
  });
});
