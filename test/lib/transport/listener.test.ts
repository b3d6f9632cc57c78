import assert from "node:assert/strict";
import { test } from "node:test";
import { testServer } from "../../support/servers.ts";

test("our server chooses the first subprotocol that a WebSocket client offers", async () => {
  await using server = testServer();
  const address = (await server.listen("jsonrpc2+ws://:0")).replace("jsonrpc2+", "");
  const socket = new WebSocket(address, ["jsonrpc-2.0", "other"]);
  await new Promise((resolve, reject) => Object.assign(socket, { onopen: resolve, onerror: reject }));
  assert.equal(socket.protocol, "jsonrpc-2.0");
  await new Promise((resolve) => Object.assign(socket, { onclose: resolve }).close());
});

test("a listener refuses credentials that it would not check", async () => {
  await using server = testServer();
  await assert.rejects(server.listen("http://ann:secret@127.0.0.1:0"), {
    code: "input",
    message: /password/,
  });
});
