// A reader of stdout that stalls. Each first result is larger than a pipe, so the stall is certain once it has begun.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { test } from "node:test";
import { Server } from "../../../lib/mod.ts";
import { StreamLink } from "../../../lib/transport/stream-link.ts";
import { YamuxSession } from "../../../lib/transport/yamux/session.ts";
import { succeeds } from "../../support/command.ts";
import { describeGo, sharedPeer } from "../../support/go.ts";
import { greeterAddress, isRunning } from "../../support/plugin.ts";
import { tempDir, until } from "../../support/process.ts";
import { jsonLines } from "../../support/services.ts";
import { startStalled } from "../../support/stalled.ts";

const ROWS = "Test.Rows N=20000\n";
const GAVE_UP = /the last \d+ bytes for stdout were not written/;

describeGo("a reader of results that stalls", () => {
  const go = sharedPeer("netrpc");
  const peek = (key) => succeeds("call", go.address, "Test.Peek", `Key=${key}`);

  for (const kind of ["pipe", "socket", "nonblocking"]) {
    test(`on a ${kind}, batch runs no more lines, and then prints all`, async () => {
      const input = ROWS + `Test.Count Key=${kind}\n`.repeat(50);
      await using batch = startStalled({ kind, input }, "batch", go.address);
      await batch.hasPrinted();
      assert.equal(await peek(kind), "0");
      batch.resume();
      const { code, stdout } = await batch.result;
      const [rows, ...counts] = jsonLines(stdout).map(({ result }) => result);
      assert.deepEqual([code, rows.length], [0, 20_000]);
      assert.deepEqual(
        counts,
        Array.from({ length: 50 }, (_, index) => index + 1),
      );
    });

    test(`on a ${kind}, gob that is printed from its bytes is whole`, async () => {
      await using call = startStalled({ kind }, "call", go.address, "Test.Rows", "N=20000");
      await call.hasPrinted();
      call.resume();
      assert.equal(JSON.parse((await call.result).stdout).length, 20_000);
    });
  }

  for (const kind of ["pipe", "socket"]) {
    test(`on a ${kind}, one SIGTERM ends batch, which closes its report and says what is lost`, async () => {
      using dir = tempDir();
      const report = dir.file("r.xml");
      await using batch = startStalled({ kind, input: ROWS + ROWS }, "batch", go.address, "--junit", report);
      await batch.hasPrinted();
      batch.signal("SIGTERM");
      const { code, stderr } = await batch.result;
      assert.equal(code, 130);
      assert.match(stderr, GAVE_UP);
      assert.match(readFileSync(report, "utf8"), /ended early/);
    });
  }

  const COMMANDS = {
    call: () => [{}, "call", go.address, "Test.Rows", "N=20000", "-o", "lines"],
    "call, printing from gob's bytes": () => [{}, "call", go.address, "Test.Rows", "N=20000"],
    wait: () => [{}, "wait", go.address, "Test.Rows", "N=20000"],
    repl: () => [{ input: ROWS + ROWS }, "repl", go.address],
  };
  for (const [name, words] of Object.entries(COMMANDS)) {
    test(`Ctrl-C ends ${name}`, async () => {
      await using running = startStalled(...words());
      await running.hasPrinted();
      running.signal("SIGINT");
      assert.equal((await running.result).code, 130);
    });
  }

  test("SIGTERM ends a REPL at a plugin, and the plugin", async () => {
    const input = `Plugin.Pid\nPlugin.Echo ${"x".repeat(1_000_000)}\n`;
    const plugin = [greeterAddress(), "--cookie", "GREETER=hello", "--dispense", "greeter"];
    await using repl = startStalled({ input, after: 100 }, "repl", ...plugin);
    await until(() => repl.output().stdout.length === 100);
    repl.signal("SIGTERM");
    const { code, stdout } = await repl.result;
    assert.equal(code, 143);
    assert.ok(!isRunning(Number.parseInt(stdout, 10)));
  });

  test("a piped REPL answers yamux pings meanwhile", async () => {
    const server = new Server();
    server.register("Big", { Get: () => "x".repeat(1_000_000) });
    const sessions = [];
    const listener = createServer((socket) => {
      const onStream = (stream) => void server.serveConnection(stream);
      sessions.push(new YamuxSession(new StreamLink(socket), "server", { onStream }));
    });
    await once(listener.listen(0, "127.0.0.1"), "listening");
    try {
      const address = `gob+yamux://127.0.0.1:${listener.address().port}`;
      await using repl = startStalled({ input: "Big.Get 1\n".repeat(3) }, "repl", address);
      await repl.hasPrinted();
      assert.equal(await sessions[0].ping(), true);
      repl.resume();
      const { code, stdout } = await repl.result;
      assert.deepEqual([code, ...jsonLines(stdout).map((text) => text.length)], [0, 1e6, 1e6, 1e6]);
    } finally {
      listener.close();
      await server.close();
    }
  });

  test("after 2>&1, a message comes after the result that it is about", async () => {
    const call = ["call", go.address, "Test.Rows", "N=20000", "--expect", "$length=1"];
    await using running = startStalled({ streams: "merged" }, ...call);
    await running.hasPrinted();
    running.resume();
    const { code, stdout } = await running.result;
    const [result, message] = stdout.split("\n");
    assert.deepEqual([code, JSON.parse(result).length], [5, 20_000]);
    assert.match(message, /^error: /);
  });
});
