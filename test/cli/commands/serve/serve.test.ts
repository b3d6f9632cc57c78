import assert from "node:assert/strict";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, test } from "node:test";
import { dial } from "../../../../lib/mod.ts";
import { FORM, fails, RPC, rpc, shellWithRpc, startRpc, succeeds } from "../../../support/command.ts";
import { describeGo, peerPath } from "../../../support/go.ts";
import { ROOT, run, tempDir, until } from "../../../support/process.ts";
import { portOf } from "../../../support/servers.ts";

const MODULE = `
export const Greeter = { hello: ({ Name }) => "hello " + Name, _secret() {} };
export class Counter { #n = 0; next() { return ++this.#n; } }
export function stray() { Promise.reject(new Error("stray")); return 1; }
export class Maths { static one() { return 1; } }
export const settings = { port: 1 };
`;

/** `Gate.Wait` replies once stdin has ended. */
const GATED = `
export const Arith = { Multiply: ({ A, B }) => A * B };
export const Gate = { Wait: () => new Promise((resolve) => process.stdin.on("end", () => resolve(1)).resume()) };
`;

const refusesConnections = (address) =>
  new Promise((resolve) => {
    const socket = connect(portOf(address), "127.0.0.1");
    socket.on("error", () => resolve(true));
    socket.on("connect", () => {
      socket.destroy();
      resolve(false);
    });
  });

describe("rpc serve", () => {
  test("listens on several addresses, logs calls, and drains on SIGTERM", async () => {
    using dir = tempDir({ "gated.mjs": GATED });
    await using serving = startRpc(
      "serve",
      dir.file("gated.mjs"),
      "--listen",
      ":0",
      "--listen",
      "jsonrpc2+http://:0",
    );
    const addresses = await serving.lines(2);
    assert.match(addresses.join(), /^127\.0\.0\.1:\d+,jsonrpc2\+http:\/\/127\.0\.0\.1:\d+$/);
    for (const address of addresses)
      assert.equal(await succeeds("call", address, "Arith.Multiply", "A:=2", "B:=3"), "6");
    await using client = await dial(addresses[0]);
    const slow = client.go("Gate.Wait", 0);
    await until(async () => (await client.describe("Gate.Wait")).calls === 1);
    process.kill(serving.child.pid, "SIGTERM");
    await until(() => refusesConnections(addresses[0]));
    serving.child.stdin.end();
    assert.equal((await slow.done).error, undefined);
    const { code, stderr } = await serving.result;
    assert.equal(code, 0);
    assert.equal(stderr.match(/127\.0\.0\.1:\d+ \w+\.\w+ [\d.]+ m?s ok/g).length, 3);
  });

  test("the demo's types turn items into numbers on each of its addresses", async () => {
    await using serving = startRpc("serve", "--listen", ":0", "--listen", "jsonrpc2+http://:0");
    for (const address of await serving.lines(2))
      assert.equal(await succeeds("call", address, "Arith.Multiply", "A=2", "B=3"), "6");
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
  if (FORM === "bundle" || FORM === "source") {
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
});
