// JSON-RPC 2.0 with Content-Length framing, and the listings of JSON-RPC 2.0 servers.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { detect, dial, loopbackPair } from "../../../lib/mod.ts";
import { quote } from "../../support/command.ts";
import { describeGo, peerPath, runGoClient, startPeer } from "../../support/go.ts";
import { until } from "../../support/process.ts";
import { testServer } from "../../support/servers.ts";

const names = (methods) => methods?.map(({ name }) => name);

describeGo("lsp", () => {
  for (const kind of ["sourcegraph", "lsp", "header", "strict"]) {
    const options = kind === "strict" ? { contentType: "application/json" } : {};

    test(`our client, and a Go server of the kind ${kind}`, async () => {
      await using go = await startPeer("lsp", "-kind", kind);
      await using client = await dial(`lsp://${go.address}`, options);
      const Name = `né 世界 ${"x".repeat(70_000)}`;
      assert.equal((await client.call("Test.Echo", { Name })).Name, Name);
      const numbers = Array.from({ length: 50 }, (_, i) => i);
      assert.deepEqual(
        await Promise.all(numbers.map((A) => client.call("Arith.Multiply", { A, B: 1 }))),
        numbers,
      );
      await assert.rejects(client.call("Arith.Nope", {}), { code: "remote", remoteCode: -32601 });
      await client.call("Test.Count", { Key: "oneway" }, { oneway: true });
      assert.equal(await until(() => client.call("Test.Peek", { Key: "oneway" })), 1);
    });

    test(`a Go client of the kind ${kind}, and our server`, async () => {
      await using server = testServer();
      await runGoClient("lsp", await server.listen("lsp://:0"), "-kind", kind);
    });
  }

  test("on stdio, a server's notification is passed on and its request refused", async () => {
    const pushes = [];
    const onPush = ({ method }) => pushes.push(method);
    await using client = await dial(`lsp+stdio://${quote(peerPath("lsp"))} -stdio`, { onPush });
    assert.match(await client.call("askBack"), /-32601/);
    assert.deepEqual(pushes, ["news"]);
  });

  for (const [kind, contentType] of [["sourcegraph"], ["lsp"], ["strict", "application/json"]]) {
    test(`detect finds the kind ${kind}`, async () => {
      await using go = await startPeer("lsp", "-kind", kind);
      assert.equal((await detect(go.address, { contentType })).address, `lsp://${go.address}`);
    });
  }
});

describeGo("listings", () => {
  const runsOf = (client) =>
    Promise.all(
      ["rpc.serverInfo", "rpc.discover", "rpc_modules"].map((Key) => client.call("Test.Peek", { Key })),
    );

  test("jrpc2 answers rpc.serverInfo itself, on either framing", async () => {
    for (const [scheme, kind] of Object.entries({ lsp: "lsp", jsonrpc2: "line" })) {
      await using go = await startPeer("lsp", "-kind", kind);
      await using client = await dial(`${scheme}://${go.address}`);
      assert.ok(names(await client.list()).includes("Arith.Multiply"));
    }
  });

  test("a server's own handlers get such a call only when the user says so", async () => {
    await using go = await startPeer("lsp");
    await using client = await dial(`lsp://${go.address}`);
    assert.equal(await client.list(), undefined);
    await assert.rejects(client.describe("add"), { message: /cannot describe/ });
    assert.deepEqual(await runsOf(client), [0, 0, 0]);
    await using asking = await dial(`lsp://${go.address}`, { askListings: true });
    const [{ name, doc }] = await asking.list();
    assert.deepEqual([name, doc], ["add", "Adds.\nParameters: a, b."]);
    assert.deepEqual(await runsOf(client), [1, 1, 0]);
  });

  test("a server that refuses in go-ethereum's words is asked for its namespaces", async () => {
    await using go = await startPeer("lsp", "-ethereum");
    await using client = await dial(`lsp://${go.address}`);
    assert.deepEqual(names(await client.list()), ["calc_*", "rpc_*"]);
    assert.deepEqual(await runsOf(client), [0, 0, 1]);
    await assert.rejects(client.describe("calc_add"), { message: /cannot describe/ });
    await assert.rejects(client.describe("eth_call"), { message: /lists no method/ });
  });
});

describe("our lsp server", () => {
  const REQUEST = '{"jsonrpc":"2.0","id":1,"method":"Arith.Multiply","params":{"A":7,"B":8}}';
  const REPLY = 'Content-Length: 36\r\nContent-Type: x\r\n\r\n{"jsonrpc":"2.0","id":1,"result":56}';

  /** All that the server writes until it hangs up. Each test's input ends in something that makes it do so. */
  async function answerTo(chunks) {
    await using server = testServer();
    const [near, far] = loopbackPair();
    server.serveConnection(far, { protocol: "lsp" });
    let answer = "";
    await new Promise((close) => {
      near.listen({ data: (chunk) => (answer += Buffer.from(chunk)), close });
      for (const chunk of chunks) near.write(Buffer.from(chunk));
    });
    return answer;
  }

  test("reads any headers, cut anywhere, and goes on after a body that is not JSON", async () => {
    const text = `Content-Length: 1\r\n\r\n{Content-Type: x\r\ncontent-length:${REQUEST.length}\n\n${REQUEST}?`;
    const answer = await answerTo([...text]);
    assert.match(answer, /^Content-Length: \d+\r\n\r\n.*-32700.*bad JSON/);
    assert.ok(answer.includes(REPLY), answer);
  });

  test("names what is wrong with a header", async () => {
    const faults = [
      [REQUEST, /does not start with a Content-Length/],
      ["Content-Type: x\r\n\r\n", /has no Content-Length/],
      ["Content-Length: -1\r\n", /bad Content-Length/],
      ["Content-Length: 1\r\nContent-Length: 2\r\n", /two Content-Length/],
      ["Content-Length: 99999999999\r\n", /over the limit/],
      ["x".repeat(70_000), /header of \d+ bytes is over the limit/],
    ];
    for (const [text, message] of faults) assert.match(await answerTo([text]), message);
  });
});
