// JSON-RPC 1.0 by HTTP POST.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { Client, detect, dial, loopbackPair } from "../../../lib/mod.ts";
import { describeGo, runGoClient, sharedPeer, startPeer } from "../../support/go.ts";
import { until } from "../../support/process.ts";
import { testServer } from "../../support/servers.ts";

const ARGS = { A: 7, B: 8 };

for (const kind of ["v1", "v2", "request"]) {
  describeGo(`JSON-RPC 1.0 by POST, to gorilla -kind ${kind}`, () => {
    const go = sharedPeer("gorilla", "-kind", kind, "-path", "/rpc");
    const address = (scheme = "jsonrpc+http") => `${scheme}://${go.address}/rpc`;

    for (const post of [undefined, true]) {
      test(`replies and errors, with post: ${post}`, async () => {
        const stages = [];
        await using client = await dial(address(), { post, onTrace: (stage) => stages.push(stage) });
        await client.ping();
        assert.equal(await client.call("Arith.Multiply", ARGS), 56);
        assert.equal((await client.call("Test.Echo", { Big: 2n ** 64n - 1n })).Big, 2n ** 64n - 1n);
        await assert.rejects(client.call("Test.Fail", { Text: "失敗" }), { code: "remote", message: "失敗" });
        await assert.rejects(client.call("Arith.Nope"), {
          code: "remote",
          message: /^rpc: can't find method/,
        });
        await assert.rejects(client.call("Arith.Multiply", { A: "x" }), {
          code: "remote",
          message: /unmarshal/,
        });
        assert.equal(await client.list(), undefined);
        assert.equal(
          stages.some((stage) => stage.includes("CONNECT")),
          !post,
        );
      });
    }

    test("a lost call is not sent again", async () => {
      await using client = await dial(address());
      await assert.rejects(client.call("Test.Drop", { Key: "drop" }), { code: "connection", sent: true });
      assert.equal(await until(() => client.call("Test.Peek", { Key: "drop" })), 1);
    });

    test("post: false never posts", async () => {
      await using client = new Client(address(), { post: false });
      await assert.rejects(client.call("Test.Fail", { Text: "unposted" }), { code: "connection" });
      await using other = new Client(address());
      assert.equal(await other.call("Test.Peek", { Key: "unposted" }), 0);
    });

    test("detect, and the hint for version 2.0, give the address", async () => {
      assert.equal((await detect(address("http"))).address, address());
      await using client = new Client(address("jsonrpc2+http"));
      await assert.rejects(client.call("Arith.Multiply", ARGS), ({ hint }) =>
        hint.endsWith(`use ${address()}`),
      );
    });

    if (kind === "request") return;
    test("a 400 after the method has run does not pass for a call that was not sent", async () => {
      await using client = await dial(address());
      await assert.rejects(client.call("Test.NaN", { Key: "nan" }), { sent: true });
      assert.equal(await client.call("Test.Peek", { Key: "nan" }), 1);
      if (kind === "v2")
        await assert.rejects(client.call("Test.Teapot"), { code: "remote", message: '{"cups":2}' });
    });

    test("its client calls our server, at the root and at Go's path", async () => {
      await using server = testServer();
      const ours = await server.listen("jsonrpc+http://:0");
      for (const path of ["", "/_goRPC_"]) await runGoClient("gorilla", ours + path, "-kind", kind);
    });
  });
}

describeGo("the other things that jsonrpc+http may find", () => {
  test("a server of version 2.0 gets a hint", async () => {
    await using go = await startPeer("gorilla", "-kind", "json2");
    await using client = new Client(`jsonrpc+http://${go.address}`);
    const hint = new RegExp(`use jsonrpc2\\+http://${go.address}$`);
    await assert.rejects(client.call("Arith.Multiply", ARGS), { code: "remote", hint });
    assert.equal((await detect(go.address)).protocol, "jsonrpc2");
  });
});

describe("our JSON-RPC 1.0 server", () => {
  test("takes CONNECT and POST on one port, and CONNECT is preferred", async () => {
    await using server = testServer();
    const address = await server.listen("jsonrpc+http://:0");
    for (const post of [undefined, true, false]) {
      const stages = [];
      await using client = await dial(address, { post, onTrace: (stage) => stages.push(stage) });
      assert.equal(await client.call("Arith.Multiply", ARGS), 56);
      assert.doesNotMatch(stages.join(), /POST/);
    }
    await assert.rejects(dial(address.replace("jsonrpc+", ""), { post: true }), { code: "input" });
  });

  test("runs a notification without answering, and says why a body is bad", async () => {
    await using server = testServer();
    const url = (await server.listen("jsonrpc+http://:0")).replace("jsonrpc+", "");
    const post = async (body) => {
      const response = await fetch(url, { method: "POST", body });
      return `${response.status} ${await response.text()}`;
    };
    const count = '"method":"Test.Count","params":[{"Key":"n"}]';
    assert.equal(await post(`{${count},"id":null}`), "200 ");
    assert.equal(await post(`{${count}}`), '200 {"id":null,"result":2,"error":null}\n');
    assert.match(await post(`{${count}`), /^400 \{"id":null,"result":null,"error":"bad JSON/);
    assert.match(await post("[]"), /^400 .*not a JSON-RPC request/);
  });

  test("answers no notification on a stream", async () => {
    await using server = testServer();
    const [near, far] = loopbackPair();
    server.serveConnection(far, { protocol: "jsonrpc" });
    const answer = new Promise((resolve) => near.listen({ data: resolve, close() {} }));
    const request = (method, id) => JSON.stringify({ method, params: [{ Key: "n" }], id });
    near.write(
      Buffer.from(request("Test.Count", null) + request("No.Such", null) + request("Test.Count", 1)),
    );
    assert.deepEqual(JSON.parse(Buffer.from(await answer).toString()), { id: 1, result: 2, error: null });
    near.destroy();
  });
});
