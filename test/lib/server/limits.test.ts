import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { ByteWriter } from "../../../lib/codec/byte-writer.ts";
import { Client, Server } from "../../../lib/mod.ts";
import { FLAG as FRAME, META, writeFrame } from "../../../lib/protocol/rpcx/frame.ts";
import { inMemory, rawServer } from "../../support/servers.ts";

const FLAG = /--max-message-size/;
const SCHEMES = [
  "tcp",
  "jsonrpc",
  "jsonrpc2",
  "jsonrpc2+http",
  "msgpack",
  "rpcx",
  "qtalk",
  "duplex",
  "birpc",
];
/** The very size of the limit on a header, which no flag lifts. */
const SMALL = 64 * 1024;

const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);
const depthOf = (value) => (Array.isArray(value) ? 1 + depthOf(value[0]) : 0);

function serverWith(options) {
  return new Server(options)
    .register("size", (args) => (args.Items ?? args.Text).length)
    .register("text", ({ N }) => "x".repeat(N))
    .register("empties", ({ N }) => Array(N).fill({}))
    .register("fail", ({ N }) => Promise.reject(new Error("e".repeat(N))))
    .register("depth", (args) => depthOf(args.Value))
    .register("nested", ({ N }) => nested(N));
}

for (const scheme of SCHEMES) {
  describe(`the limits on ${scheme}`, () => {
    const isPositional = ["qtalk", "duplex"].includes(scheme);
    async function attempt(method, args, { server: serverOptions, ...options } = {}) {
      await using server = serverWith(serverOptions);
      await using client = new Client(await server.listen(`${scheme}://:0`), options);
      const { reply, error } = await client.go(method, isPositional ? [args] : args).done;
      return error ?? reply;
    }

    test("a message too large to send or take names the flag, which lifts it", async () => {
      const Text = "x".repeat(SMALL);
      const outgoing = await attempt("size", { Text }, { maxMessageSize: SMALL });
      const incoming = await attempt("text", { N: SMALL + 1 }, { maxMessageSize: SMALL });
      assert.deepEqual(
        [outgoing.code, outgoing.sent, incoming.code, incoming.sent],
        ["input", false, "protocol", true],
      );
      for (const { hint } of [outgoing, incoming]) assert.match(hint, FLAG);
      assert.equal(await attempt("size", { Text }, { maxMessageSize: SMALL * 2 }), SMALL);
      assert.equal(await attempt("text", { N: SMALL }, { maxMessageSize: SMALL * 2 }), Text);
    });

    test("what a client agrees to send, a server with the same limit takes", async () => {
      const limit = { maxMessageSize: 1000 };
      await using server = serverWith(limit);
      await using client = new Client(await server.listen(`${scheme}://:0`), limit);
      const outcomes = new Set();
      for (let size = 900; size <= 1000; size += 5) {
        const args = { Text: "x".repeat(size) };
        outcomes.add((await client.go("size", isPositional ? [args] : args).done).error?.code ?? "taken");
      }
      assert.deepEqual([...outcomes], ["taken", "input"]);
    });

    test("a request too large for the server names the server's flag", async () => {
      const { message, hint } = await attempt(
        "size",
        { Text: "x".repeat(SMALL + 1) },
        { server: { maxMessageSize: SMALL } },
      );
      assert.match(`${message} ${hint}`, /(on the server, |rpc serve has ).*--max-message-size|413/);
    });

    test("a reply too large for the server says whose flag lifts it", async () => {
      const { message } = await attempt("text", { N: SMALL + 1 }, { server: { maxMessageSize: SMALL } });
      assert.match(message, /on the server, .*--max-message-size/);
    });

    test("a reply that expands too far names the flag, which lifts it", async () => {
      const args = { N: 100_000 };
      const { message, hint } = await attempt("empties", args, { maxMessageSize: 2 ** 19 });
      assert.match(message, /would expand/);
      assert.match(hint, FLAG);
      assert.equal((await attempt("empties", args, { maxMessageSize: 2 ** 22 })).length, args.N);
    });

    test("an error too long for its header is cut short by the server", async () => {
      const limit = { maxMessageSize: 1_500_000 };
      const { code, message } = await attempt("fail", { N: 2_000_000 }, { ...limit, server: limit });
      assert.deepEqual([code, message], ["remote", `${"e".repeat(500)}...`]);
    });

    test("values nest to the limit and no further", async () => {
      assert.equal(await attempt("depth", { Value: nested(998) }), 998);
      assert.equal(depthOf(await attempt("nested", { N: 1000 })), 1000);
      assert.equal((await attempt("depth", { Value: nested(1010) })).code, "input");
      assert.match((await attempt("nested", { N: 1010 })).message, /deeper than the limit/);
    });
  });
}

describe("the limits on headers", () => {
  test("rpcx metadata past 64 KiB fails its call alone, and names no flag", async () => {
    await using client = await inMemory(serverWith(), { protocol: "rpcx" });
    const withMetadata = (size) => client.go("text", { N: 1 }, { metadata: { key: "x".repeat(size) } }).done;
    const { error } = await withMetadata(SMALL);
    assert.deepEqual([error.code, error.hint], ["input", undefined]);
    assert.equal((await withMetadata(SMALL - 100)).reply, "x");
  });

  test("a 2 MB rpcx error fails its call alone, and names the cause", async () => {
    await using server = await rawServer((socket) =>
      socket.on("data", (request) => {
        const [out, seq] = [new ByteWriter(), request.readUInt32BE(8)];
        const metadata = { [META.error]: "e".repeat(seq === 1 ? 2_000_000 : 1) };
        const names = { path: "", method: "" };
        writeFrame(out, {
          ...names,
          flags: FRAME.response | FRAME.error,
          serializer: 0,
          seq,
          metadata,
          payload: new Uint8Array(),
        });
        socket.write(out.take());
      }),
    );
    await using client = new Client(`rpcx://${server.address}`, { redial: false });
    const { message, hint, sent } = (await client.go("S.M").done).error;
    assert.match(message, /error text of 2000\d+ bytes is over the limit of 1048576/);
    assert.deepEqual([hint, sent], [undefined, true]);
    await assert.rejects(client.call("S.M"), { code: "remote", message: "e" });
  });
});
