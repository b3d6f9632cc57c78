// The command as the host of a real go-plugin plugin.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { fails, rpc, startRpc, succeeds } from "../../support/command.ts";
import { describeGo, startPeer } from "../../support/go.ts";
import { greeterAddress, isRunning } from "../../support/plugin.ts";
import { tempDir, until, withEnoughTime } from "../../support/process.ts";

const greeter = () => [greeterAddress(), "--cookie", "GREETER=hello", "--dispense", "greeter"];

/** A folder for the plugin's socket and its process id. */
function watched(files = {}) {
  const dir = tempDir({ pid: "", ...files });
  const pid = () => readFileSync(dir.file("pid"), "utf8");
  const sockets = () => readdirSync(dir.path).filter((name) => name.startsWith("rpc-plugin-"));
  const options = { env: { PID_FILE: dir.file("pid"), TMPDIR: dir.path }, cwd: dir.path };
  return { ...dir, pid, options, isClean: () => !isRunning(pid()) && sockets().length === 0 };
}

describeGo("rpc and a plugin", () => {
  test("its output goes to stderr, and nothing of it is left", async () => {
    using dir = watched();
    const { code, stdout, stderr } = await rpc("call", ...greeter(), "Plugin.Say", "\x1b[2J", dir.options);
    assert.deepEqual([code, stdout], [0, "0\n"], stderr);
    assert.match(stderr, /^plugin: .* log \S+\[2J$/m);
    assert.ok(!stderr.includes("\x1b") && !stderr.includes("DEBUG"), stderr);
    assert.ok(dir.isClean());
  });

  test("a folder is not a plugin, and a plugin is not detected", async () => {
    using dir = watched();
    await fails(2, /it is a folder/, "call", `plugin://${dir.path}`, "--dispense", "greeter", "Plugin.Greet");
    await fails(2, /needs no detecting/, "detect", greeterAddress());
  });

  test("a panic is shown with its trace", async () => {
    const message = /plugin: goroutine [\s\S]*exited with code 2: panic: boom\n.*may have run/;
    await fails(3, message, "call", ...greeter(), "Plugin.Panic", "boom");
  });

  test("the REPL keeps one object, and dispenses again only at connect", async () => {
    const lines = ["Count", "Count", "Unencodable", "Count"].map((name) => `Plugin.${name}`);
    const input = [...lines, "connect", "Plugin.Count", ""].join("\n");
    const { stdout, stderr } = await rpc("repl", ...greeter(), { input });
    assert.equal(stdout, "1\n2\n1\n", stderr);
    assert.match(stderr, /greeter is gone/);
  });

  test("wait and list dispense nothing, and a batch and a bench once each", async () => {
    await using peer = await startPeer("goplugin", "-debug");
    const attached = [`plugin+unix://${peer.address}`, "--dispense", "greeter"];
    await succeeds("wait", ...attached);
    assert.match(await succeeds("list", ...attached), /Plugin\.Welcome/);
    await succeeds("bench", ...attached, "Plugin.Dispensed", "-n", "50", "--expect", "1");
    const input = '{"method":"Plugin.Dispensed","expect":2}\n'.repeat(3);
    await succeeds("batch", ...attached, "-", { input });
    await fails(2, /one connection/, "bench", ...attached, "Plugin.Count", "--connections", "2");
  });

  test("list, describe and Tab read the executable, and do not launch it", async () => {
    using dir = watched();
    const listed = await succeeds("list", greeterAddress(), "--dispense", "greeter", dir.options);
    assert.match(listed, /Plugin\.Welcome/);
    assert.doesNotMatch(listed, /Quit|GreeterRPCServer\./);
    assert.match(
      await succeeds("describe", greeterAddress(), "Plugin.Welcome", dir.options),
      /Directory\s+uint32/,
    );
    assert.equal(
      await succeeds("completions", "--", "call", ...greeter(), "Plugin.We", dir.options),
      "Plugin.Welcome",
    );
    assert.equal(dir.pid(), "");
  });

  test("a module is the host's side, and each --host-service has its id", async () => {
    using dir = watched({
      "first.json": '{"Plugin.Name": "first"}',
      "second.mjs": 'export const Plugin = { Name(id) { console.log("asked"); return "user " + id; } };',
    });
    const services = ["--host-service", "first.json", "--host-service", "second.mjs"];
    const call = ["call", ...greeter(), "Plugin.Welcome", "{Directory: @host2, UserID: 7}", ...services];
    assert.equal(await succeeds(...call, dir.options), '"Hello, user 7!"');
  });

  test("a plugin that never answers does not survive the timeout", async () => {
    await withEnoughTime(300, async (limit) => {
      using dir = watched();
      const silent = ["--plugin-arg=-silent", "--connect-timeout", `${limit}ms`];
      await fails(4, /timed out/, "call", ...greeter(), ...silent, "Plugin.Greet", dir.options);
      if (dir.pid() === "") return false;
      assert.ok(dir.isClean());
      return true;
    });
  });

  for (const [signal, expected] of [
    ["SIGINT", 130],
    ["SIGTERM", 143],
  ]) {
    test(`it does not survive ${signal}`, async () => {
      using dir = watched();
      await using running = startRpc("call", ...greeter(), "Plugin.Hang", dir.options);
      await until(() => running.output().stderr.includes("hanging"));
      process.kill(running.child.pid, signal);
      assert.equal((await running.result).code, expected);
      assert.ok(dir.isClean());
    });
  }

  test("one that ignores SIGTERM does not survive SIGKILL of the command", async () => {
    using dir = watched();
    await using running = startRpc(
      "call",
      ...greeter(),
      "--plugin-arg=-stubborn",
      "Plugin.Hang",
      dir.options,
    );
    await until(() => running.output().stderr.includes("hanging"));
    await running.stop();
    await until(dir.isClean);
  });

  test("it does not survive a crash of the command", async () => {
    using dir = watched({
      "crash.mjs":
        'export const Plugin = { Name: () => new Promise(() => setTimeout(() => { throw new Error("bang"); })) };',
    });
    const call = ["Plugin.Welcome", "Directory=@host", "--host-service", "crash.mjs"];
    const { code, stderr } = await rpc("call", ...greeter(), ...call, dir.options);
    assert.ok(code !== 0 && stderr.includes("bang"), stderr);
    assert.ok(dir.isClean());
  });
});
