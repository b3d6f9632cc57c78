// rpc serve and rpc proxy, while nobody reads what they print.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { test } from "node:test";
import { dial } from "../../../lib/mod.ts";
import { rpc } from "../../support/command.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";
import { tempDir, until } from "../../support/process.ts";
import { UNTIL_WOKEN } from "../../support/servers.ts";
import { jsonLines, recordedCalls, startProxy } from "../../support/services.ts";
import { startStalled } from "../../support/stalled.ts";

const MODULE = `
export const Log = {
  Fail() { throw new Error("x".repeat(10_000)); },
  Hang() { return new Promise(() => {}); },
  Print() { console.log("y".repeat(10_000)); return 1; },
};`;

const times = (count, call) => Promise.all(Array.from({ length: count }, call));

describeGo("rpc serve with a log that is not read", () => {
  for (const [kind, streams] of [
    ["pipe", "both"],
    ["socket", "both"],
    ["pipe", "merged"],
  ]) {
    test(`serves on, and ends on SIGTERM: ${kind}, ${streams}`, async () => {
      using dir = tempDir({ "log.mjs": MODULE });
      const words = ["serve", dir.file("log.mjs"), "--listen", "jsonrpc://:0"];
      await using serve = startStalled({ kind, streams, after: 1000 }, ...words);
      await using client = await dial(await serve.address());
      await times(100, () => assert.rejects(client.call("Log.Fail", 0), /xxx/));
      await times(100, async () => assert.equal(await client.call("Log.Print", 0), 1));
      serve.signal("SIGTERM");
      assert.equal((await serve.result).code, 0);
    });
  }

  test("a second signal cuts its drain short", async () => {
    using dir = tempDir({ "log.mjs": MODULE });
    const words = ["serve", dir.file("log.mjs"), "--listen", "jsonrpc://:0", "--drain-timeout", "0"];
    await using serve = startStalled({ streams: "both", after: 1000 }, ...words);
    await using client = await dial(await serve.address());
    const cutOff = assert.rejects(client.call("Log.Hang", 0), /hung up/);
    await times(100, () => assert.rejects(client.call("Log.Fail", 0), /xxx/));
    serve.signal("SIGINT");
    await until(() =>
      client.call("Log.Print", 0).then(
        () => false,
        () => true,
      ),
    );
    serve.signal("SIGINT");
    assert.equal((await serve.result).code, 130);
    await cutOff;
  });

  test("counts the lines that it had to drop", async () => {
    using dir = tempDir({ "log.mjs": MODULE });
    const words = ["serve", dir.file("log.mjs"), "--listen", "jsonrpc://:0"];
    await using serve = startStalled({ streams: "stderr", after: 1000 }, ...words);
    await using client = await dial(await serve.address());
    await times(600, () => assert.rejects(client.call("Log.Fail", 0), /xxx/));
    serve.resume();
    const [, dropped] = await until(() => /^dropped (\d+) log lines/m.exec(serve.output().stderr));
    assert.equal(
      serve.output().stderr.match(/ Log\.Fail .* error: x{10000}$/gm).length + Number(dropped),
      600,
    );
  });

  test("on stdio, a client that does not read cannot keep a signal out", async () => {
    using dir = tempDir({ "big.mjs": 'export const Big = { Get: () => "x".repeat(1_000_000) };' });
    const words = ["serve", dir.file("big.mjs"), "--listen", "jsonrpc+stdio:", "--drain-timeout", "100ms"];
    await using serve = startStalled({}, ...words);
    serve.child.stdin.write('{"id":1,"method":"Big.Get","params":[0]}\n');
    await serve.hasPrinted();
    serve.signal("SIGINT");
    assert.equal((await serve.result).code, 130);
  });

  test("what a module prints before it exits by itself is written", async () => {
    using dir = tempDir({
      "quits.mjs": 'console.log("a"); console.log("b"); console.error("c"); process.exit(9);',
    });
    const { code, stdout, stderr } = await rpc("serve", dir.file("quits.mjs"), "--listen", ":0");
    assert.deepEqual({ code, stdout, stderr }, { code: 9, stdout: "a\nb\n", stderr: "c\n" });
  });
});

describeGo("rpc proxy with a reader that stalls or leaves", () => {
  const go = sharedPeer("netrpc");
  const echo = (client, size) => client.call("Test.Echo", { Name: "x".repeat(size) });

  test("forwards on, and ends on SIGTERM with a whole recording", async () => {
    using dir = tempDir();
    await using proxy = startStalled({}, "proxy", go.address, "--record", dir.file("calls"));
    await using client = await dial(await proxy.address());
    for (let count = 0; count < 20; count++) await echo(client, 20_000);
    proxy.signal("SIGTERM");
    const { code, stderr } = await proxy.result;
    assert.equal(code, 143);
    assert.match(stderr, /the last \d+ bytes for stdout were not written/);
    assert.equal(recordedCalls(dir.file("calls")).length, 20);
  });

  test("holds the traffic back rather than drop a call", async () => {
    await using proxy = startStalled({}, "proxy", go.address);
    await using client = await dial(await proxy.address());
    await using direct = await dial(go.address);
    await client.call("Test.Count", { Key: "held" });
    // Each line has the text twice, so the last of these passes the limit.
    for (let count = 0; count < 3; count++) await echo(client, 3_000_000);
    const counting = times(2, (_, index) =>
      index ? client.call("Test.Count", { Key: "held" }) : echo(client, 1e6),
    );
    for (let count = 0; count < 200; count++)
      assert.equal(await direct.call("Test.Peek", { Key: "held" }), 1);
    proxy.resume();
    assert.equal((await counting)[1], 2);
    proxy.signal("SIGTERM");
    const { code, stdout } = await proxy.result;
    assert.deepEqual([code, jsonLines(stdout).length], [0, 6]);
  });

  test("a recording into a pipe that is not read stops nothing", async () => {
    using dir = tempDir();
    execFileSync("mkfifo", [dir.file("fifo")]);
    const reader = openSync(dir.file("fifo"), "r+");
    await using proxy = await startProxy(go.address, "--quiet", "--record", dir.file("fifo"));
    await using client = await dial(proxy.address);
    for (let count = 0; count < 20; count++) await echo(client, 20_000);
    const { code, stderr } = await proxy.finish();
    closeSync(reader);
    assert.equal(code, 143);
    assert.match(stderr, /the last \d+ bytes for \S+fifo were not written/);
  });

  test("when the reader leaves, a call in flight is recorded as unanswered", async () => {
    using dir = tempDir();
    await using proxy = await startProxy(go.address, "--record", dir.file("calls"));
    await using client = await dial(proxy.address);
    await echo(client, 1);
    const cutOff = assert.rejects(client.call("Test.Sleep", { Ms: UNTIL_WOKEN, Key: "left" }), /hung up/);
    await until(async () => (await client.call("Test.Peek", { Key: "left" })) === 1);
    proxy.child.stdout.destroy();
    await until(() =>
      echo(client, 1).then(
        () => false,
        () => true,
      ),
    );
    await cutOff;
    const { code, stderr } = await proxy.result;
    assert.deepEqual([code, /nothing reads the output/.test(stderr)], [0, true]);
    const sleep = recordedCalls(dir.file("calls")).find(({ method }) => method === "Test.Sleep");
    assert.deepEqual([sleep?.unanswered, sleep?.error], [true, "never answered: the proxy was stopped"]);
  });
});
