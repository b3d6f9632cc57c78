import assert from "node:assert/strict";
import { join } from "node:path";
import { describe, test } from "node:test";
import { dial } from "../../../../lib/mod.ts";
import { fails, RPC, rpc, shellWithRpc, startRpc, succeeds } from "../../../support/command.ts";
import { describeGo, peerPath, startPeer } from "../../../support/go.ts";
import { ROOT, run, tempDir, until } from "../../../support/process.ts";

const MODULE = `
export const Greeter = { hello: ({ Name }) => "hello " + Name, _secret() {} };
export class Counter { #n = 0; next() { return ++this.#n; } }
export function stray() { Promise.reject(new Error("stray")); return 1; }
export class Maths { static one() { return 1; } }
export const settings = { port: 1 };
`;

describe("rpc serve", () => {
  test("listens on several addresses, logs calls, and drains on SIGTERM", async () => {
    await using serving = startRpc("serve", "--listen", ":0", "--listen", "jsonrpc2+http://:0");
    const addresses = await serving.lines(2);
    assert.match(addresses.join(), /^127\.0\.0\.1:\d+,jsonrpc2\+http:\/\/127\.0\.0\.1:\d+$/);
    for (const address of addresses)
      assert.equal(await succeeds("call", address, "Arith.Multiply", "A=2", "B=3"), "6");
    await using client = await dial(addresses[0]);
    const slow = client.go("Clock.Sleep", { For: "300ms" });
    await until(async () => (await client.describe("Clock.Sleep")).calls === 1);
    process.kill(serving.child.pid, "SIGTERM");
    assert.equal((await slow.done).error, undefined);
    const { code, stderr } = await serving.result;
    assert.equal(code, 0);
    assert.equal(stderr.match(/127\.0\.0\.1:\d+ \w+\.\w+ [\d.]+ m?s ok/g).length, 3);
  });

  test("a module's objects, classes and functions", async () => {
    using shell = shellWithRpc({ "service.mjs": MODULE });
    const calls = "rpc list; rpc call Greeter.Hello Name=Go; rpc call Stray; rpc call Counter.Next; exit 7";
    const { code, stdout } = await shell.run(`rpc serve service.mjs --capitalize -- sh -c '${calls}'`);
    assert.deepEqual(
      [code, stdout],
      [7, 'Counter.Next(?)\nGreeter.Hello(?)\nMaths.One(?)\nStray(?)\n"hello Go"\n1\n1\n'],
    );
  });

  test("canned replies", async () => {
    const replies =
      '{"A.Get": {"Items": [], "N": 2.0}, "B": {"Fail": {"$error": "no"}, "Typed": {"$reply": {"n": 1}, "$type": "struct{N, M uint}"}}}';
    using shell = shellWithRpc({
      "replies.json": replies,
      "typo.json": '{"A.B": {"$replay": 1}}',
      "bad.json": '{"A.B": {"$reply": -1, "$type": "uint"}}',
    });
    const { stdout, stderr } = await shell.run(
      "rpc serve replies.json -q -- sh -c 'rpc call A.Get; rpc call B.Typed; rpc call B.Fail'",
    );
    assert.deepEqual([stdout, stderr], ['{"Items":[],"N":2}\n{"N":1,"M":0}\n', "server error: no\n"]);
    await fails(2, /bad.json, A.B: -1 is out of range/, "serve", shell.file("bad.json"));
    await fails(2, /unknown key \$replay/, "serve", shell.file("typo.json"));
  });

  test("bad modules, busy ports and missing commands are named", async () => {
    using dir = tempDir({ "empty.mjs": "export const x = 1;", "broken.mjs": "throw new Error('boom');" });
    await fails(2, /nothing to serve/, "serve", dir.file("empty.mjs"));
    await fails(2, /cannot load .*boom/, "serve", dir.file("broken.mjs"));
    await fails(127, /no such command/, "serve", "--", "no-such-program");
    await using first = startRpc("serve", "--listen", ":0");
    await fails(3, /in use/, "serve", "--listen", ...(await first.lines(1)));
  });

  test("--token guards an rpcx server, and never shows in a log", async () => {
    await using serving = startRpc("serve", "--listen", "rpcx://:0", "--token", "sesame");
    const call = ["call", ...(await serving.lines(1)), "Arith.Multiply", "A=2", "B=3", "-v"];
    await fails(1, /not authorized/, ...call);
    const { stdout, stderr } = await rpc(...call, { env: { RPC_TOKEN: "sesame" } });
    assert.equal(stdout, "6\n");
    assert.doesNotMatch(stderr + serving.output().stderr, /sesame/);
  });
});

describeGo("the command on other protocols", () => {
  // Node 20 cannot load TypeScript, and the executable brings its own copy of the library.
  if (!process.env.TEST_COMMAND) {
    test("Go's duplex client passes against a TypeScript module over stdio", async () => {
      using dir = tempDir({
        "server.ts": `import { testServer } from ${JSON.stringify(join(ROOT, "test/support/servers.ts"))};\nexport default testServer();`,
      });
      const { stdout, stderr } = await run([
        peerPath("duplex"),
        "--",
        ...RPC,
        "serve",
        dir.file("server.ts"),
        "-q",
        "--listen",
        "duplex+stdio://",
      ]);
      assert.equal(stdout, "ok\n", stderr);
    });
  }

  test("jsonrpc2 shows an error's code and data, and detect prints the address", async () => {
    await using go = await startPeer("jsonrpc2", "-over", "http");
    const address = await succeeds("detect", go.address);
    assert.equal(address, `jsonrpc2+http://${go.address}`);
    await fails(1, /server error 418: short and stout\n {2}data: \{"cups":2\}/, "call", address, "teapot");
    assert.equal(await succeeds("call", address, "Test.Count", "Key=k", "--oneway"), "");
    await until(async () => (await succeeds("call", address, "Test.Peek", "Key=k")) !== "0");
    assert.equal(await succeeds("call", address, "Test.Peek", "Key=k"), "1");
  });

  test("rpcx metadata, raw bytes and --follow", async () => {
    await using go = await startPeer("rpcx");
    const address = `tcp@${go.address}`;
    const { stdout, stderr } = await rpc(
      "call",
      address,
      "Extra.Meta",
      "--meta",
      "k=a=b",
      "--select",
      "k",
      "-v",
    );
    assert.equal(stdout, '"a=b"\n');
    assert.match(stderr, /reply metadata: served-by=go/);
    assert.equal(
      await succeeds("call", address, "Extra.Reverse", "-", "--codec", "raw", "-r", { input: "abc" }),
      "cba",
    );
    await using following = startRpc("call", address, "Extra.Push", "N=1", "--follow");
    assert.deepEqual(await following.lines(2), [
      '{"push":"News.Flash","payload":"héllo","metadata":{"n":"0"}}',
      "1",
    ]);
    await go.stop();
    assert.equal((await following.result).code, 3);
  });

  test("qtalk words, streams and callbacks", async () => {
    await using go = await startPeer("qtalk");
    const call = ["call", `qtalk://${go.address}`];
    assert.deepEqual(
      [await succeeds(...call, "add", "1", "-3"), await succeeds(...call, "add", "[1,2]")],
      ["-2", "3"],
    );
    assert.equal(await succeeds(...call, "count", "2"), '"start"\n1\n2');
    assert.match(
      await succeeds(...call, "visit", "Each=@callback"),
      /^\{"callback":1,"args":\["a",1\]\}\n\{"callback":1,"args":\["b",1\]\}\n\["\w{20}",null,null\]$/,
    );
    assert.equal(
      JSON.parse(await succeeds("batch", call[1], { input: "visit Each=@callback" })).callbacks.length,
      2,
    );
    assert.match(await succeeds(...call, "counter"), /^\{"Add":\{"\$fnptr":"\w+"\}\}$/);
    assert.match(await succeeds("repl", call[1], { input: "count 1\nadd $_[1] 2\n" }), /^"start"\n1\n3$/);
  });
});
