// What birpc has beyond every-protocol.test.ts: calls both ways, its habits with probes, and its likeness to gob.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { Client, detect, method, readGoSource, Server, t } from "../../../lib/mod.ts";
import { readSchema } from "../../../lib/origins/read-schema.ts";
import { canCallBack } from "../../../lib/protocol/outline.ts";
import { outlineOf } from "../../../lib/protocol/table/protocols.ts";
import { rpc, succeeds } from "../../support/command.ts";
import { describeGo, PEERS, peerPath, runGoClient, sharedPeer, startPeer } from "../../support/go.ts";
import { run, tempDir, until } from "../../support/process.ts";
import { testServer } from "../../support/servers.ts";
import { placeOf, recordedCalls, startProxy, startServe } from "../../support/services.ts";

const confirming = (Confirm) => new Server().register("Client", { Confirm });
const aborted = (signal) => new Promise((resolve) => signal.addEventListener("abort", resolve));
const countOf = (client, Key) => client.call("Test.Peek", { Key });

/** Our server, with the Go peer's service `Work`. */
function workServer(options) {
  const server = testServer(options);
  return server.register("Work", {
    Start: async ({ Name }, { connection }) =>
      `started ${Name}: ${await connection.call("Client.Confirm", { Question: `start ${Name}?` })}`,
    async Wait({ Name }, { signal }) {
      server.counts.set(Name, 1);
      await aborted(signal);
      server.counts.set(`cancelled:${Name}`, 1);
    },
  });
}

test("birpc can call back, and plain gob cannot", () => {
  const names = ["birpc", "duplex", "lsp", "gob", "msgpack", "rpcx"];
  assert.deepEqual(
    names.filter((name) => canCallBack(outlineOf(name))),
    ["birpc", "duplex", "lsp"],
  );
});

describeGo("our client of a birpc server", () => {
  const go = sharedPeer("birpc");
  const connect = (options) => new Client(`birpc://${go.address}`, options);

  test("answers calls that have the numbers of its own, and may call again meanwhile", async () => {
    await using serve = confirming(async ({ Question }, { connection }) => {
      const viaClient = await client.call("Arith.Multiply", { A: 6, B: 7 });
      const viaContext = await connection.call("Arith.Multiply", { A: 2, B: 3 });
      return `${Question} ${viaClient} ${viaContext}`;
    });
    await using client = connect({ serve });
    const names = ["a", "b", "c", "d", "e"];
    assert.deepEqual(
      await Promise.all(names.map((Name) => client.call("Work.Start", { Name }))),
      names.map((name) => `started ${name}: start ${name}? 42 6`),
    );
  });

  test("refuses a call in birpc's words, passes on a handler's error, and keeps the connection", async () => {
    await using empty = new Server();
    await using failing = confirming(() => Promise.reject(new Error("not today")));
    const missing = "birpc: can't find method Client.Confirm";
    for (const [serve, message] of [
      [undefined, missing],
      [empty, missing],
      [failing, "not today"],
    ]) {
      await using client = connect({ serve });
      const connections = await client.call("Test.Connections", {});
      const { error } = await client.go("Work.Start", { Name: "x" }).done;
      assert.deepEqual([error.message, error.reason], [message, undefined]);
      assert.equal(await client.call("Test.Connections", {}), connections);
    }
  });

  test("a call that is given up is cancelled, in either direction", async () => {
    let wasCancelled = false;
    await using serve = confirming(async (_, { signal }) => {
      if (!signal.aborted) await aborted(signal);
      wasCancelled = true;
    });
    await using client = connect({ serve });
    const call = client.go("Work.Wait", { Name: "slow" });
    await until(() => countOf(client, "slow"));
    call.cancel();
    await until(() => countOf(client, "cancelled:slow"));
    await client.call("Work.Withdraw", { Name: "x" });
    await until(() => wasCancelled);
  });

  test("probes find the type and run nothing, and the call runs once", async () => {
    await using client = connect();
    const before = await countOf(client, "");
    await client.ping();
    const { args } = await client.describe("Work.Start");
    assert.deepEqual([args.name, args.fields.map(({ name }) => name)], ["main.Job", ["Name"]]);
    await client.dryRun("Test.Count", { Key: "once" });
    await assert.rejects(client.call("Test.Count", { Kye: "once" }), { code: "input", sent: false });
    assert.equal(await client.call("Test.Count", { Key: "once" }), 1);
    assert.equal(await countOf(client, ""), before);
  });

  test("a server that ignores decoding errors is up, and gets one probe", async () => {
    await using lenient = await startPeer("birpc", "-lenient");
    await using client = new Client(`birpc://${lenient.address}`);
    await client.ping();
    await assert.rejects(client.dryRun("Test.Count", { Key: "k" }), { message: /accepted a probe/ });
    await assert.rejects(client.dryRun("Test.Count", { Key: "k" }), { message: /not probed again/ });
    assert.equal(await client.call("Test.Peek", { Key: "" }, { probe: false }), 1);
  });

  test("a missing method costs one connection, and no other call", async () => {
    await using client = connect();
    const missing = { reason: "no-method", message: "birpc: can't find method Work.Nope" };
    await assert.rejects(client.call("Work.Nope", { Name: "first on its connection" }), missing);
    const connections = await client.call("Test.Connections", {});
    const earlier = client.go("Work.Wait", { Name: "earlier" });
    const refused = assert.rejects(client.call("Work.Nope", { A: 1, B: { C: 2 } }), missing);
    assert.equal(await client.call("Arith.Multiply", { A: 7, B: 8 }), 56);
    await refused;
    assert.deepEqual(await client.call("Arith.Divide", { A: 7, B: 2 }), { Quo: 3, Rem: 1 });
    assert.equal(await client.call("Test.Connections", {}), connections + 1);
    assert.equal(earlier.error, undefined);
  });

  test("an unprobed call behind a missing method is reported lost, and is not sent again", async () => {
    await using client = connect({ probe: false });
    // Go takes an empty struct for the header of a reply, and would then skip the call and wait.
    for (const args of [{}, { A: 1 }]) {
      await client.connect();
      const [missing, behind] = [client.go("Work.Nope", args), client.go("Test.Count", {})];
      assert.equal((await missing.done).error.reason, "no-method");
      const { code, sent, hint } = (await behind.done).error;
      assert.deepEqual([code, sent], ["connection", true]);
      assert.match(hint, /a method that it lacks/);
    }
    assert.equal(await countOf(client, ""), 0);
  });

  test("source and an executable give the methods", async () => {
    await using server = connect();
    assert.equal(await server.list(), undefined);
    const fromSource = await readGoSource([join(PEERS, "birpc")]);
    const fromExecutable = await readSchema([peerPath("birpc")], { server });
    for (const methods of [fromSource, fromExecutable]) {
      const starts = methods.filter(({ name }) => /Start|Cancel/.test(name));
      assert.deepEqual(
        starts.map(({ name, args, reply }) => `${name} ${args.name} ${reply.kind}`),
        ["Jobs.Start main.Job string", "Work.Start main.Job string"],
      );
    }
  });
});

describeGo("our birpc server", () => {
  test("calls Go's client back, and is cancelled by it", async () => {
    await using server = workServer();
    await runGoClient("birpc", await server.listen("birpc://:0"), "-scenario", "twoway");
  });

  test("reads the client's replies while other calls wait for room", async () => {
    await using server = new Server({ maxCallsPerConnection: 2 }).register("ask", (_, { connection }) =>
      connection.call("Client.Confirm", {}),
    );
    await using serve = confirming(() => "yes");
    await using client = new Client(await server.listen("birpc://:0"), { serve, probe: false });
    const ask = async (count) => {
      const calls = await Promise.all(Array.from({ length: count }, () => client.go("ask", {}).done));
      return [...new Set(calls.map(({ reply, error }) => reply ?? error.message))];
    };
    assert.deepEqual(await ask(100), ["yes"]);
    assert.deepEqual(await ask(1100), ["yes", "too many calls are waiting"]);
  });

  test("sends the type that a handler states", async () => {
    await using server = new Server().register("Work", {
      async Start(_, { connection }) {
        const scale = (type) => connection.call("Client.Scale", { Lat: 2, Lon: 3 }, { type });
        const refusal = await scale(undefined).catch(({ message }) => message);
        return `${await scale("struct{ Lat, Lon float64 }")} ${refusal}`;
      },
    });
    const printed = await runGoClient("birpc", await server.listen("birpc://:0"), "-scenario", "start");
    assert.match(printed, /^6 gob: wrong type \(float64\)/);
  });

  test("fails its call of a client that leaves", async () => {
    let code = null;
    await using server = new Server().register("ask", async (_, { connection }) => {
      code = await connection.call("Client.Confirm", {}).catch((error) => error.code);
    });
    await using serve = confirming(() => client.close());
    await using client = new Client(await server.listen("birpc://:0"), { serve });
    await client.go("ask", {}).done;
    assert.equal(await until(() => code), "connection");
  });

  test("learns that Go's client lacks a method, and does not leave it waiting", async () => {
    const errors = [];
    await using server = new Server().register("Work", {
      async Start(_, { connection }) {
        await connection.call("Client.Nope").catch(({ message }) => errors.push(message));
        throw new Error("no confirmation");
      },
    });
    const place = placeOf(await server.listen("birpc://:0"));
    const { code } = await run([peerPath("birpc"), "-dial", place, "-scenario", "start"]);
    assert.deepEqual([code, errors], [1, ["birpc: can't find method Client.Nope"]]);
  });

  test("cancels its own call of a client", async () => {
    const giveUp = new AbortController();
    await using server = new Server().register("ask", (_, { connection }) =>
      connection.call("Client.Confirm", {}, { signal: giveUp.signal }).catch(({ code }) => code),
    );
    let handling = null;
    await using serve = confirming((_, { signal }) => {
      handling = aborted(signal).then(() => signal.reason.message);
      giveUp.abort();
      return handling;
    });
    await using client = new Client(await server.listen("birpc://:0"), { serve });
    assert.equal(await client.call("ask", {}), "cancelled");
    assert.match(await handling, /cancelled the call/);
  });
});

describeGo("birpc and plain gob", () => {
  const go = sharedPeer("birpc");

  test("detect tells them apart where the other signs are alike", async () => {
    await using oneWay = await startPeer("birpc", "-oneway");
    await using welcoming = await startPeer("birpc", "-welcome");
    await using locked = new Server({ auth: () => false });
    const places = [oneWay.address, welcoming.address];
    for (const scheme of ["tcp", "birpc"]) places.push(placeOf(await locked.listen(`${scheme}://:0`)));
    const found = [];
    for (const place of places) found.push((await detect(place)).protocol);
    assert.deepEqual(found, ["gob", "birpc", "gob", "birpc"]);
  });

  test("a gob client can call, but is sent to birpc:// by a greeting or a call back", async () => {
    const hint = new RegExp(`use birpc://${go.address}$`);
    for (const address of [go.address, `tcp://${go.address}`]) {
      await using client = new Client(address);
      await assert.rejects(client.ping(), { code: "input", hint });
      assert.equal(await client.call("Arith.Multiply", { A: 7, B: 8 }), 56);
    }
    // Both calls have the number 1.
    await using client = new Client(`tcp://${go.address}`, { probe: false });
    const calledBack = { code: "protocol", message: /call of Client\.Confirm/, hint, sent: true };
    await assert.rejects(client.call("Work.Start", { Name: "x" }), calledBack);
    const { code, stderr } = await rpc("wait", go.address);
    assert.deepEqual([code, hint.test(stderr.trim())], [2, true]);
  });

  test("our birpc client and server also suit net/rpc's", async () => {
    await using plain = await startPeer("netrpc");
    await using client = new Client(`birpc://${plain.address}`);
    await client.ping();
    assert.equal(await client.call("Arith.Multiply", { A: 7, B: 8 }), 56);
    await using server = testServer();
    await using gob = new Client(placeOf(await server.listen("birpc://:0")));
    assert.equal(await gob.call("Arith.Multiply", { A: 7, B: 8 }), 56);
  });

  test("our gob server says what a birpc client needs", async () => {
    const errors = [];
    await using server = new Server({ onError: (error) => errors.push(error.hint) });
    server.register("Work", { Start: method({ reply: t.string }, () => "") });
    const place = placeOf(await server.listen("tcp://:0"));
    const { code } = await run([peerPath("birpc"), "-dial", place, "-scenario", "start"]);
    assert.deepEqual([code, errors], [1, ["listen on birpc://"]]);
  });
});

describeGo("the proxy between birpc's own client and server", () => {
  const go = sharedPeer("birpc");
  const ANSWER = "yes to start build? 42";

  async function record(scheme, file, scenario) {
    await using proxy = await startProxy(`${scheme}://${go.address}`, "--record", file);
    await runGoClient("birpc", proxy.address, "-scenario", scenario);
    await proxy.finish();
    return recordedCalls(file);
  }

  for (const scheme of ["birpc", "tcp"]) {
    test(`${scheme}: pairs the calls of both sides`, async () => {
      using dir = tempDir();
      const calls = await record(scheme, dir.file("calls"), "start");
      assert.deepEqual(
        calls.map(({ from, method, args, result }) => [from, method, args, result]),
        [
          [undefined, "Arith.Multiply", { A: 6, B: 7 }, 42],
          ["server", "Client.Confirm", { Question: "start build?" }, ANSWER],
          [undefined, "Work.Start", { Name: "build" }, `started build: ${ANSWER}`],
        ],
      );
      if (scheme !== "birpc") return;
      await using standIn = await startServe(dir.file("calls"), "-l", "birpc://:0");
      const printed = await runGoClient("birpc", standIn.address, "-scenario", "start");
      assert.equal(printed, `started build: ${ANSWER}\nok\n`);
    });
  }

  test("a cancellation is not recorded as a call", async () => {
    using dir = tempDir();
    const calls = await record("birpc", dir.file("calls"), "twoway");
    assert.equal(calls.filter(({ from }) => from === "server").length, 100);
    assert.deepEqual(
      calls.filter(({ method }) => /Cancel/.test(method)),
      [],
    );
  });

  test("our own probes are not recorded, and a replay passes", async () => {
    using dir = tempDir();
    await using proxy = await startProxy(`birpc://${go.address}`, "--record", dir.file("calls"));
    await succeeds("wait", proxy.address, "Arith.Divide", "A=7", "B=2");
    await proxy.finish();
    assert.deepEqual(
      recordedCalls(dir.file("calls")).map(({ method }) => method),
      ["Arith.Divide"],
    );
    await succeeds("batch", `birpc://${go.address}`, dir.file("calls"));
  });
});
