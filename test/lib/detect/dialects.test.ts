// What detect makes of yamux, and of servers that must not be asked much.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { detect } from "../../../lib/mod.ts";
import { certificates, describeGo, startPeer } from "../../support/go.ts";
import { rawServer, testServer } from "../../support/servers.ts";

describeGo("detect finds the protocol on a yamux stream", () => {
  test("of each codec", async () => {
    const check = async (codec) => {
      await using go = await startPeer("yamux", "-codec", codec);
      const address = `${codec}+yamux://${go.address}`;
      assert.deepEqual(await detect(go.address), { protocol: codec, transport: "yamux", address });
    };
    await Promise.all(["gob", "jsonrpc", "msgpack"].map(check));
  });

  test("under TLS, and on a Unix socket", async () => {
    using dir = certificates();
    await using secure = await startPeer("yamux", "-tls", dir.path);
    assert.equal((await detect(secure.address)).address, `gob+yamux+tls://${secure.address}`);
    await using local = await startPeer("yamux", "-unix", dir.file("socket"));
    assert.equal((await detect(`unix://${local.address}`)).address, `gob+yamux+unix://${local.address}`);
  });

  test("of our own server", async () => {
    await using server = testServer();
    const address = await server.listen("jsonrpc+yamux://:0");
    assert.equal((await detect(address.replace(/^.*\/\//, ""))).address, address);
  });
});

describe("detect takes care", () => {
  /** The outcome, and the first byte of each connection, at a server that treats each as `answer` says. */
  async function detectAt(answer) {
    const firstBytes = [];
    await using server = await rawServer((socket) =>
      socket.once("data", ([first]) => firstBytes.push(first) && answer(socket)),
    );
    const outcome = await detect(server.address).catch((error) => error);
    return { outcome, firstBytes };
  }

  test("a server that complains as Neovim does is asked once", async () => {
    const complaint = Buffer.from("9401009201a13fc0", "hex");
    const { outcome, firstBytes } = await detectAt((socket) => socket.end(complaint));
    assert.deepEqual([outcome.protocol, firstBytes.length], ["msgpackspec", 1]);
  });

  test("a server that hangs up on a first byte, as Consul does, gets no selector", async () => {
    const { outcome, firstBytes } = await detectAt((socket) => socket.end());
    assert.match(outcome.message, /none of the protocols/);
    assert.deepEqual(
      firstBytes.filter((byte) => byte < 0x10),
      [],
    );
  });
});
