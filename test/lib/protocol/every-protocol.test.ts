// One suite, over every protocol and transport, against both a Go server and ours.
import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import { detect, dial } from "../../../lib/mod.ts";
import { certificates, describeGo, runGoClient, startPeer } from "../../support/go.ts";
import { sleep, tempDir, until } from "../../support/process.ts";
import { testServer, UNTIL_WOKEN, wakeUp } from "../../support/servers.ts";

/** Scheme, Go program, its flags, our options. */
const SETUPS = [
  ["tcp", "netrpc"],
  ["unix", "netrpc"],
  ["tls", "netrpc"],
  ["http", "netrpc", "-http"],
  ["http+unix", "netrpc", "-http"],
  ["birpc", "birpc"],
  ["birpc+tls", "birpc"],
  ["birpc+unix", "birpc"],
  ["jsonrpc", "netrpc", "-codec jsonrpc"],
  ["jsonrpc+unix", "netrpc", "-codec jsonrpc"],
  ["msgpack", "netrpc", "-codec msgpack"],
  ["msgpack+tls", "netrpc", "-codec msgpack2"],
  ["consul", "netrpc", "-codec msgpack -selector consul"],
  ["nomad", "netrpc", "-codec msgpack2 -selector nomad"],
  ["jsonrpc2", "jsonrpc2"],
  ["jsonrpc2+http", "jsonrpc2", "-over http"],
  ["jsonrpc2+ws", "jsonrpc2", "-over ws"],
  ...["msgpack", "json"].flatMap((codec) =>
    [[""], ["+tls"], ["+unix"], ["+http", "-over http"], ["+ws", "-over ws"]].map(([layer, flags = ""]) => {
      return [`rpcx${layer}`, "rpcx", `-codec ${codec} ${flags}`, { codec, gzip: true }];
    }),
  ),
  ["qtalk", "qtalk"],
  ["qtalk+unix", "qtalk"],
  ["qtalk+ws", "qtalk", "-over ws"],
  ["duplex", "duplex"],
  ["duplex+unix", "duplex"],
  ["duplex+ws", "duplex", "-over ws"],
  ["duplex", "duplex", "-codec json", { codec: "json" }],
];

const RECORD = {
  Name: `né 世界 ${"x".repeat(70_000)}`,
  ID: -(2n ** 63n),
  Big: 2n ** 64n - 1n,
  Ratio: 0.1,
  On: true,
  Tags: ["a", ""],
  At: { Lat: -1.5, Lon: 2 },
  Counts: { a: 1, b: 2 },
};

function behaviours(scheme, connect) {
  const wrap = (args) => (/qtalk|duplex/.test(scheme) ? [args] : args);
  const isSerial = /consul|nomad/.test(scheme);
  const withClient = (name, check) =>
    test(name, async () => {
      await using client = await connect();
      await check((method, args, options) => client.call(method, wrap(args), options), client);
    });

  withClient("replies and errors", async (call) => {
    assert.equal(await call("Arith.Multiply", { A: 7, B: 8 }), 56);
    assert.deepEqual(await call("Test.Echo", RECORD), RECORD);
    await assert.rejects(call("Test.Fail", { Text: "échec 失敗" }), {
      code: "remote",
      message: "échec 失敗",
    });
    await assert.rejects(call("Arith.Nope", {}), { code: "remote", message: /Nope|Arith/ });
    await assert.rejects(call("Arith.Multiply", { A: Symbol() }), { code: "input", sent: false });
    assert.deepEqual(await call("Arith.Divide", { A: 17, B: 5 }), { Quo: 3, Rem: 2 });
  });

  withClient("only the refusal of the method that was called has a reason", async (call) => {
    for (const missing of ["Arith.Nope", "Nope.Multiply"])
      await assert.rejects(call(missing, {}), { reason: /^(no-service|no-method|not-found)$/ });
    for (const Text of ["order 404: not found", "rpc: can't find method Other.Get", "not found: /Other/Get"])
      await assert.rejects(call("Test.Fail", { Text }), (error) => error.message === Text && !error.reason);
  });

  withClient("many calls at once each get their own reply", async (call) => {
    const numbers = Array.from({ length: 100 }, (_, i) => i);
    assert.deepEqual(await Promise.all(numbers.map((A) => call("Arith.Multiply", { A, B: 1 }))), numbers);
    const order = [];
    const nap = async (Ms, Key) => order.push(await call("Test.Sleep", { Ms, Key }));
    // A serial server cannot be woken, since it reads nothing while it sleeps.
    const slow = nap(isSerial ? 300 : UNTIL_WOKEN, "300");
    await nap(0, "0");
    await call("Test.Count", { Key: wakeUp("300") });
    await slow;
    assert.deepEqual(order, isSerial ? ["300", "0"] : ["0", "300"]);
  });

  withClient("a late reply goes to nobody", async (call) => {
    await call("Test.Sleep", { Ms: 0, Key: "warm" });
    await assert.rejects(call("Test.Sleep", { Ms: UNTIL_WOKEN, Key: "late" }, { timeout: 20 }), {
      code: "timeout",
      sent: true,
    });
    const next = call("Test.Sleep", { Ms: UNTIL_WOKEN, Key: "next" });
    await using waker = await connect();
    const callWaker = (method, Key) => waker.call(method, wrap({ Key }));
    // The late reply comes while the next call waits for its own.
    if (!isSerial) await until(() => callWaker("Test.Peek", "next"));
    await callWaker("Test.Count", wakeUp("late"));
    await sleep(10);
    await callWaker("Test.Count", wakeUp("next"));
    assert.equal(await next, "next");
  });

  // The Go peer cannot reach the sockets of a listener that the library opened.
  if (/(qtalk|duplex)\+ws/.test(scheme)) return;
  withClient("a lost call is reported, never resent", async (call) => {
    await assert.rejects(call("Test.Drop", { Key: "drop" }), { code: "connection", sent: true });
    assert.equal(await until(() => call("Test.Peek", { Key: "drop" })), 1);
  });
}

for (const [scheme, program, flagText = "", options = {}] of SETUPS) {
  describeGo(`${scheme} ${flagText}`, () => {
    const state = {};
    const isSecure = scheme.includes("tls");
    const flags = () => [
      ...flagText.split(" ").filter(Boolean),
      ...(isSecure ? ["-tls", state.dir.path] : []),
    ];
    const clientOptions = () => ({ ...options, tls: isSecure ? { ca: state.dir.ca } : undefined });
    before(async () => {
      state.dir = isSecure ? certificates() : tempDir();
      const socket = (name) => scheme.includes("unix") && state.dir.file(name);
      state.go = await startPeer(program, ...flags(), ...(socket("go") ? ["-unix", socket("go")] : []));
      state.server = testServer();
      state.ours = await state.server.listen(`${scheme}://${socket("ours") || ":0"}`, {
        tls: state.dir.server,
      });
    });
    after(async () => {
      await state.server.close();
      await state.go.stop();
      state.dir[Symbol.dispose]();
    });

    if (!/consul|nomad/.test(scheme)) {
      test("detect finds an address that works, and runs nothing", async () => {
        for (const place of [state.go.address, state.ours.replace(/^.*:\/\//, "")]) {
          const { address } = await detect(place.startsWith("/") ? `unix://${place}` : place);
          const isJsonDuplex = program === "duplex" && options.codec === "json" && place === state.go.address;
          // Our WebSocket listener takes POST and CONNECT too, which are tried first.
          const takesHttp = /(jsonrpc2|rpcx)\+ws/.test(scheme) && place !== state.go.address;
          assert.equal(
            address,
            `${isJsonDuplex ? "qtalk" : takesHttp ? scheme.replace("ws", "http") : scheme}://${place}`,
          );
        }
        assert.deepEqual(
          state.server.methods.filter(({ calls }) => calls > 0),
          [],
        );
      });
    }
    describe("our client, Go's server", () =>
      behaviours(scheme, () => dial(`${scheme}://${state.go.address}`, clientOptions())));
    describe("our client, our server", () => behaviours(scheme, () => dial(state.ours, clientOptions())));
    test("Go's client, our server", () => runGoClient(program, state.ours, ...flags()));
    test("our server lists its methods", async () => {
      await using client = await dial(state.ours, clientOptions());
      const { args } = await client.describe("Arith.Multiply");
      assert.deepEqual(
        args.fields.map(({ name }) => name),
        ["A", "B"],
      );
      assert.ok((await client.list()).some(({ name }) => name === "Test.Echo"));
    });
  });
}
