import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, dial } from "../../../lib/mod.ts";
import { describeGo, runGoClient, sharedPeer, startPeer } from "../../support/go.ts";
import { describeWith, run, until } from "../../support/process.ts";
import { portOf, rawServer, testServer } from "../../support/servers.ts";

function requireToken(token) {
  if (token !== "sesame") throw new Error("invalid token");
  return true;
}

describeGo("rpcx", () => {
  const go = sharedPeer("rpcx", "-token", "sesame");
  const connect = (options) => dial(`tcp@${go.address}`, { token: "sesame", ...options });

  test("a push whose number equals a pending call's does not answer it", async () => {
    await using fresh = await startPeer("rpcx");
    const pushes = [];
    await using client = await dial(`rpcx://${fresh.address}`, { onPush: (push) => pushes.push(push) });
    assert.equal(await client.call("Extra.Push", { N: 2 }), 2);
    const seen = pushes.map(({ method, payload, metadata }) => [
      method,
      Buffer.from(payload).toString(),
      metadata,
    ]);
    assert.deepEqual(seen, [
      ["News.Flash", "héllo", { n: "0" }],
      ["News.Flash", "héllo", { n: "1" }],
    ]);
  });

  test("metadata goes both ways, and the deadline is passed on", async () => {
    await using client = await connect({ metadata: { a: "1" } });
    const { reply, metadata } = await client.go("Extra.Meta", {}, { metadata: { b: "é" } }).done;
    assert.deepEqual([reply.a, reply.b, metadata], ["1", "é", { "served-by": "go" }]);
    const left = await client.call("Extra.Deadline", {}, { timeout: 60_000 });
    assert.ok(left > 30_000 && left <= 60_000, `${left}`);
    assert.equal(await client.call("Extra.Deadline", {}, { timeout: 0 }), 0);
  });

  test("a refused token is the server's error", async () => {
    await using client = await connect({ token: "wrong" });
    await assert.rejects(client.call("Test.Count", {}), { code: "remote", message: "invalid token" });
  });

  test("one-way calls and heartbeats reach the server", async () => {
    await using client = await connect({ heartbeat: 100 });
    assert.equal(await client.call("Test.Count", { Key: "oneway" }, { oneway: true }), null);
    for (const Key of ["oneway", "heartbeats"])
      assert.ok(await until(() => client.call("Test.Peek", { Key })));
  });

  test("unanswered heartbeats end the connection", async () => {
    await using silent = await rawServer(() => {});
    await using client = new Client(`rpcx://${silent.address}`, { heartbeat: 10 });
    await assert.rejects(client.call("A.B"), { code: "connection", message: /heartbeats/ });
  });

  test("raw bytes pass as they are, and protobuf only as bytes", async () => {
    await using raw = await connect({ codec: "raw" });
    assert.deepEqual(await raw.call("Extra.Reverse", Uint8Array.of(1, 255)), Uint8Array.of(255, 1));
    await using protobuf = await connect({ codec: "protobuf" });
    await assert.rejects(protobuf.call("Test.Echo", { A: 1 }), {
      code: "input",
      message: /protobuf payload needs a schema/,
    });
  });

  test("a reply may not inflate past the limit", async () => {
    await using client = await connect({ gzip: true, maxMessageSize: 100_000 });
    await assert.rejects(client.call("Test.Rows", { N: 5000, Pad: "x".repeat(2000) }), {
      code: "protocol",
      message: /inflates/,
    });
    assert.equal(await client.call("Arith.Multiply", { A: 2, B: 2 }), 4);
  });

  test("list and describe use the reflection service", async () => {
    await using client = await connect({ codec: "raw" });
    await client.ping();
    assert.ok((await client.list()).some(({ name }) => name === "Extra.Reverse"));
    assert.deepEqual(
      (await client.describe("Extra.Push")).args.fields.map(({ name }) => name),
      ["N"],
    );
  });

  for (const [layer, over] of [
    ["", ""],
    ["+http", "http"],
    ["+ws", "ws"],
  ]) {
    test(`rpcx${layer}: our server's auth, push hooks and raw codec, and Go's`, async () => {
      const events = [];
      await using server = testServer({ auth: requireToken });
      server.addPlugin({
        beforePush: () => events.push("before"),
        afterPush: (_, { method }) => events.push(method),
      });
      const address = await server.listen(`rpcx${layer}://:0`);
      for (const codec of ["msgpack", "raw"])
        await runGoClient("rpcx", address, "-over", over, "-token", "sesame", "-codec", codec);
      assert.deepEqual(events.slice(0, 2), ["before", "News.Flash"]);
      await using theirs = await startPeer("rpcx", "-over", over);
      await using client = await dial(`rpcx${layer}://${theirs.address}`, { codec: "raw" });
      assert.deepEqual(await client.call("Extra.Reverse", "AQI="), Uint8Array.of(2, 1));
    });
  }
});

describeWith(["curl"], "our rpcx gateway", () => {
  test("answers curl on the same port", async () => {
    await using server = testServer({ auth: requireToken });
    const url = `http://127.0.0.1:${portOf(await server.listen("rpcx://:0"))}/`;
    const curl = async (body, ...headers) =>
      (
        await run([
          "curl",
          "-si",
          "--noproxy",
          "*",
          url,
          "-d",
          body,
          ...headers.flatMap((header) => ["-H", header]),
        ])
      ).stdout;
    const call = (path, method, body, ...more) =>
      curl(body, `X-RPCX-ServicePath: ${path}`, `X-RPCX-ServiceMethod: ${method}`, ...more);
    const json = ["X-RPCX-SerializeType: 1", "Authorization: sesame"];
    assert.match(
      await call("Arith", "Multiply", '{"A":7,"B":8}', ...json, "X-RPCX-MessageID: 5"),
      /^HTTP\/1.1 200[\s\S]*X-RPCX-MessageID: 5[\s\S]*\r\n\r\n56$/,
    );
    assert.match(
      await call("Extra", "Meta", "{}", ...json, "X-RPCX-Meta: k=%C3%A9"),
      /X-RPCX-Meta: served-by=ts[\s\S]*\{"k":"é"\}$/,
    );
    assert.match(
      await call("Test", "Fail", '{"Text":"é\\r\\nSet-Cookie: x"}', ...json),
      /^HTTP\/1.1 500[\s\S]*ErrorMessage: é Set-Cookie: x\r/,
    );
    assert.match(await call("Arith", "Multiply", "{}", json[0]), /^HTTP\/1.1 401[\s\S]*invalid token/);
    assert.match(await call("Arith", "Multiply", "{}"), /^HTTP\/1.1 200[\s\S]*empty serialized type/);
    assert.match(
      await call("Arith", "Multiply", "\x08\x07", "X-RPCX-SerializeType: 2", json[1]),
      /protobuf payload needs a schema/,
    );
    assert.match(
      await curl('{"jsonrpc":"2.0","id":1,"method":"add","params":[1,2]}', "X-JSONRPC-2.0: true", json[1]),
      /"result":3/,
    );
  });
});
