import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Client, detect } from "../../../lib/mod.ts";
import { describeGo, startPeer } from "../../support/go.ts";
import { rawServer } from "../../support/servers.ts";

describeGo("questions run nothing and harm nobody", () => {
  for (const kind of ["duplex", "qtalk"]) {
    test(`${kind}: a handler that takes every name is not run by ping, list or describe`, async () => {
      await using go = await startPeer("touchy", "-kind", kind);
      await using client = new Client(`${kind}://${go.address}`);
      await client.ping();
      assert.equal(await client.list(), undefined);
      await assert.rejects(client.describe("add"), { message: /cannot describe/ });
      assert.equal(await client.call("runs", []), 1);
    });
  }

  for (const scheme of ["jsonrpc", "jsonrpc2"]) {
    test(`${scheme}: a notification with a null id is passed on, and not answered`, async () => {
      await using go = await startPeer("touchy", "-kind", "notifier");
      const pushes = [];
      await using client = new Client(`${scheme}://${go.address}`, {
        onPush: ({ method }) => pushes.push(method),
      });
      assert.deepEqual([await client.call("a", []), await client.call("b", [])], [1, 2]);
      assert.deepEqual(pushes, ["news", "news"]);
    });
  }
});

describe("detect stops early", () => {
  const TLS_HANDSHAKE = 0x16;

  /** The first byte of each connection that detect makes to a server with one answer. */
  async function questionsTo(answer, message) {
    const firstBytes = [];
    await using server = await rawServer((socket) =>
      socket.once("data", ([first]) => firstBytes.push(first) && socket.end(Buffer.from(answer, "latin1"))),
    );
    await assert.rejects(detect(server.address), { message });
    return firstBytes;
  }

  test("no TLS handshake follows an answer in the clear", async () => {
    for (const answer of ["-ERR unknown command\r\n", "HTTP/1.0 404 Not Found\r\n\r\n"])
      assert.ok(!(await questionsTo(answer, /none of the protocols/)).includes(TLS_HANDSHAKE));
    assert.ok((await questionsTo("", /none of the protocols/)).includes(TLS_HANDSHAKE));
  });

  test("a server that names itself is asked once", async () => {
    assert.equal((await questionsTo("SSH-2.0-x\r\n", /speaks SSH/)).length, 1);
  });
});
