// Unix sockets whose paths are near the system's limit, or over it.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync } from "node:fs";
import { test } from "node:test";
import { MAX_SOCKET_PATH } from "../../../lib/transport/socket-path.ts";
import { fails, RPC, rpc, succeeds } from "../../support/command.ts";
import { describeGo, peerPath, startPeer } from "../../support/go.ts";
import { greeterAddress } from "../../support/plugin.ts";
import { run, start, tempDir } from "../../support/process.ts";

const MULTIPLY = ["Arith.Multiply", "A=7", "B=8"];
const TOO_LONG = new RegExp(`over the system's limit of ${MAX_SOCKET_PATH} bytes`);
const pathOfLength = (dir, length) => dir.file("s").padEnd(length, "s");

describeGo("a long socket path", () => {
  test("reaches Go at the limit, and past it is never cut to the name of another socket", async () => {
    using dir = tempDir();
    const longest = pathOfLength(dir, MAX_SOCKET_PATH);
    await using _go = await startPeer("netrpc", "-unix", longest);
    assert.equal(await succeeds("call", `unix://${longest}`, ...MULTIPLY), "56");
    await Promise.all([
      fails(2, TOO_LONG, "call", `unix://${longest}2`, ...MULTIPLY),
      fails(2, TOO_LONG, "call", `tls+unix://${longest}.other`, ...MULTIPLY),
      fails(2, TOO_LONG, "call", `unix://${longest.slice(0, -1)}é`, ...MULTIPLY),
    ]);
  });

  test("is refused to a listener, which leaves no file", async () => {
    using dir = tempDir();
    const address = `unix://${pathOfLength(dir, MAX_SOCKET_PATH + 1)}`;
    await fails(2, TOO_LONG, "serve", "--listen", address, "--", "true");
    assert.deepEqual(readdirSync(dir.path), []);
  });

  test("in a deep folder is used whole or refused, and a relative one works", async () => {
    using dir = tempDir();
    const cwd = pathOfLength(dir, 120);
    mkdirSync(cwd);
    await using go = start([peerPath("netrpc"), "-unix", "go.sock"], { cwd });
    await go.lines(1);
    const { code, stdout, stderr } = await rpc("call", `unix://${cwd}/go.sock`, ...MULTIPLY);
    // Bun can reach it.
    if (code === 0) assert.equal(stdout, "56\n");
    else assert.match(stderr, TOO_LONG);
    assert.equal(await succeeds("call", "unix://go.sock", ...MULTIPLY, { cwd }), "56");
  });

  for (const length of [75, 85, 120]) {
    test(`is avoided by both ends of a plugin, under a temporary folder of ${length} bytes`, async () => {
      using dir = tempDir({ "greeter.json": '{"Plugin.Greet":"Hello!"}' });
      const TMPDIR = pathOfLength(dir, length);
      mkdirSync(TMPDIR);
      const flags = ["--cookie", "GREETER=hello", "--dispense", "greeter"];
      const greeting = await succeeds("call", greeterAddress(), ...flags, "Plugin.Greet", {
        env: { TMPDIR },
      });
      assert.equal(greeting, '"Hello!"');
      const ours = [...RPC, "serve", dir.file("greeter.json"), "--listen", "plugin://", ...flags];
      const env = { TMPDIR, PLUGIN_UNIX_SOCKET_DIR: TMPDIR, GREETER: "hello" };
      await using plugin = start(ours, { env });
      const socket = (await plugin.lines(1))[0].split("|")[3];
      const host = await run([peerPath("goplugin"), "-host", "-attach", socket]);
      // Go's checks go on to a method that the canned replies lack.
      assert.match(host.stderr, /can't find method Plugin.Echo/);
      plugin.child.kill("SIGTERM");
      await plugin.result;
    });
  }
});
