import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { Client, detect, dial, parseJson, readGoSource, stringifyJson } from "../../../lib/mod.ts";
import { certificates, describeGo, PEERS, startPeer } from "../../support/go.ts";
import { until } from "../../support/process.ts";
import { rawServer, testServer } from "../../support/servers.ts";

const exact = { exactNumbers: true };
const schema = () => readGoSource([join(PEERS, "internal/service")]);

describeGo("protocols that carry no types", () => {
  for (const [scheme, program, codec] of [
    ["jsonrpc", "netrpc", "jsonrpc"],
    ["msgpack", "netrpc", "msgpack"],
    ["msgpack", "netrpc", "msgpack2"],
    ["rpcx", "rpcx", "msgpack"],
  ]) {
    test(`${program} ${codec}: bytes, times and keys can be sent back, with or without source`, async () => {
      await using go = await startPeer(program, "-codec", codec);
      for (const options of [exact, { ...exact, schema: await schema() }]) {
        await using client = await dial(`${scheme}://${go.address}`, options);
        const printed = stringifyJson(await client.call("Test.Blob", {}));
        assert.equal(await client.call("Test.IsBlob", parseJson(printed, exact)), true, printed);
        if (options.schema) assert.match(printed, /"Data":"wKgAFg=="/);
      }
    });

    test(`${program} ${codec}: source checks field names and applies tags`, async () => {
      await using go = await startPeer(program, "-codec", codec);
      await using client = await dial(`${scheme}://${go.address}`, { schema: await schema() });
      assert.equal(await client.call("Test.Tag", { userId: 7, Zip: "01" }), "{UserID:7 Zip:01}");
      await assert.rejects(client.call("Test.Tag", { Zipp: "01" }), {
        code: "input",
        hint: "did you mean Zip?",
      });
      await assert.rejects(client.call("Test.Tga", {}), { code: "remote", hint: "did you mean Test.Tag?" });
      assert.equal(
        await client.call("Test.Tag", { Zipp: "01" }, { allowUnknownFields: true }),
        "{UserID:0 Zip:}",
      );
    });
  }

  test("msgpack keeps integers and floats apart", async () => {
    await using go = await startPeer("netrpc", "-codec", "msgpack2");
    await using client = await dial(`msgpack://${go.address}`, exact);
    const kinds = await client.call(
      "Test.Kinds",
      parseJson('{"i":200,"f":200.0,"u":18446744073709551615}', exact),
    );
    assert.deepEqual(kinds, { i: "int64 200", f: "float64 200", u: "uint64 18446744073709551615" });
    assert.equal(stringifyJson((await client.call("Test.Echo", { Ratio: 2 })).Ratio), "2.0");
  });

  for (const scheme of ["consul", "nomad"]) {
    test(`${scheme} finds its way into TLS, and loses no call to a hang-up after an error`, async () => {
      using certs = certificates();
      await using go = await startPeer(
        "netrpc",
        "-codec",
        "msgpack",
        "-selector",
        scheme,
        "-tls",
        certs.path,
      );
      await using client = await dial(`${scheme}+tls://${go.address}`, { tls: { ca: certs.ca } });
      const calls = ["Test.Count", "Nope.Nope", "Test.Count"].map(
        (name) => client.go(name, { Key: "k" }).done,
      );
      assert.deepEqual(
        (await Promise.all(calls)).map(({ reply, error }) => reply ?? error.code),
        [1, "remote", 2],
      );
    });
  }

  for (const [layer, over] of [
    ["", "stream"],
    ["+http", "http"],
    ["+ws", "ws"],
  ]) {
    test(`jsonrpc2${layer}: params as given, error details, notifications`, async () => {
      await using go = await startPeer("jsonrpc2", "-over", over);
      const pushes = [];
      await using client = await dial(`jsonrpc2${layer}://${go.address}`, {
        onPush: ({ method }) => pushes.push(method),
      });
      assert.deepEqual(await client.call("params", [1, { a: 2n ** 64n }]), [1, { a: 2n ** 64n }]);
      await assert.rejects(client.call("teapot"), { code: "remote", remoteCode: 418, data: { cups: 2 } });
      assert.equal(await client.call("Test.Count", { Key: "k" }, { oneway: true }), null);
      assert.equal(await until(() => client.call("Test.Peek", { Key: "k" })), 1);
      assert.equal(await client.call("Test.Connections", {}), 1);
      if (over !== "http") assert.deepEqual([await client.call("notify"), pushes], [true, ["news"]]);
    });
  }
});

describe("our JSON-RPC 2.0 server", () => {
  test("takes batches, and gives the standard's error codes", async () => {
    await using server = testServer();
    const url = (await server.listen("jsonrpc2+http://:0")).replace("jsonrpc2+", "");
    const post = async (body) => (await fetch(url, { method: "POST", body })).text();
    const request = (method, params, id) => stringifyJson({ jsonrpc: "2.0", method, params, id });
    const batch = [
      request("add", [1, 2], 2n ** 63n),
      request("Test.Count", { Key: "k" }),
      "1",
      request("nope", {}, "x"),
      request("add", [1], null),
    ];
    const responses = parseJson(await post(`[${batch}]`));
    assert.deepEqual(
      responses.map(({ id, result, error }) => [id, result ?? error.code]),
      [
        [2n ** 63n, 3],
        [null, -32600],
        ["x", -32601],
        [null, -32602],
      ],
    );
    assert.deepEqual([await post(`[${batch[1]}]`), server.counts.get("k")], ["", 2]);
    assert.deepEqual(
      [JSON.parse(await post("{")).error.code, JSON.parse(await post("[]")).error.code],
      [-32700, -32600],
    );
  });

  test("a POST whose kept-alive socket closes is not repeated", async () => {
    const posts = [];
    const reply = '{"jsonrpc":"2.0","id":1,"result":1}';
    await using server = await rawServer((socket) => {
      socket.on("data", (request) => {
        if (posts.push(request) > 1) socket.destroy();
        else
          socket.write(
            `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${reply.length.toString(16)}\r\n${reply}\r\n0\r\n\r\n`,
          );
      });
    });
    await using client = new Client(`jsonrpc2+http://${server.address}`);
    assert.equal(await client.call("m"), 1);
    await assert.rejects(client.call("m"), { code: "connection", sent: true });
    assert.equal(posts.length, 2);
  });
});

describe("detect", () => {
  test("never starts a connection with a selector byte", async () => {
    const firstBytes = [];
    await using server = await rawServer((socket) =>
      socket.once("data", ([first]) => firstBytes.push(first) && socket.destroy()),
    );
    await assert.rejects(detect(server.address), { code: "protocol", hint: /consul/ });
    assert.ok(firstBytes.length >= 5 && firstBytes.every((byte) => byte > 0x10), firstBytes.join());
  });
});
