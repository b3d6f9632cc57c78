import assert from "node:assert/strict";
import { test } from "node:test";
import { parseType, Server } from "../../../lib/mod.ts";
import { inMemory } from "../../support/servers.ts";

/** A JSON object a message, with its traits side by side, as the `Protocol` type has always had them. */
class Lines {
  name = "lines";
  features = ["metadata"];
  #tag = "lines";

  fieldTags() {
    return [this.#tag];
  }

  #reader(handle) {
    return (chunk) => Buffer.from(chunk).toString().trim().split("\n").map(JSON.parse).forEach(handle);
  }

  client(wire, events) {
    return {
      send: (request) => wire.send(Buffer.from(`${JSON.stringify({ ...request, type: undefined })}\n`)),
      receive: this.#reader(({ seq, value }) => events.reply(seq, value)),
    };
  }

  server(wire, host) {
    const dispatch = ({ seq, method, args, metadata }) => {
      const reply = (value) => wire.send(Buffer.from(`${JSON.stringify({ seq, value })}\n`));
      host.dispatch({ method, args, metadata, reply, fail: reply });
    };
    return { receive: this.#reader(dispatch) };
  }
}

test("a protocol of the user's own works at both ends, with its traits", async () => {
  const server = new Server().register("echo", (args, { metadata }) => ({ args, metadata }));
  await using client = await inMemory(server, { protocol: new Lines() });
  const options = { type: parseType('struct{UserID int `lines:"uid"`}'), metadata: { k: "v" } };
  assert.deepEqual(await client.call("echo", { UserID: 7 }, options), {
    args: { uid: 7 },
    metadata: { k: "v" },
  });
  await assert.rejects(client.call("echo", {}, { oneway: true }), {
    message: "lines cannot carry one-way calls",
  });
});
