// The library as the host of a real go-plugin plugin.
import assert from "node:assert/strict";
import { chmodSync, existsSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { Client, dial, method, openPlugin, Server, t } from "../../../lib/mod.ts";
import { asPluginMethods } from "../../../lib/plugin/methods.ts";

import { describeGo, startPeer } from "../../support/go.ts";
import { COOKIE, greeterAddress, isRunning } from "../../support/plugin.ts";
import { tempDir, until } from "../../support/process.ts";

const greeter = (plugin, options) =>
  dial(greeterAddress(), { plugin: { cookie: COOKIE, dispense: "greeter", ...plugin }, ...options });

const directory = (name) =>
  new Server().register("Plugin", { Name: method({ args: t.int }, (id) => `${name} ${id}`) });

describeGo("hosting a plugin", () => {
  test("one object serves every call, and closing leaves no process and no socket", async () => {
    await using client = await greeter({ env: { PATH: process.env.PATH } });
    assert.equal(await client.call("Plugin.Greet"), "Hello!");
    assert.deepEqual([await client.call("Plugin.Count"), await client.call("Plugin.Count")], [1, 2]);
    await assert.rejects(client.call("Plugin.Fail", "no"), { code: "remote", message: "no" });
    assert.equal(await client.call("Plugin.Dispensed"), 1);
    assert.equal(await client.call("Plugin.Getenv", "HOME"), "");
    const pid = await client.call("Plugin.Pid");
    const folder = await client.call("Plugin.Getenv", "PLUGIN_UNIX_SOCKET_DIR");
    assert.deepEqual([isRunning(pid), existsSync(folder)], [true, true]);
    await client.close();
    assert.deepEqual([isRunning(pid), existsSync(folder)], [false, false]);
  });

  test("asks for versions, under AutoMTLS", async () => {
    await using client = await greeter({ versions: [1, 2, 3], autoMtls: true });
    assert.equal(await client.call("Plugin.Greet"), "Good day!");
    assert.match(await client.call("Plugin.Getenv", "PLUGIN_CLIENT_CERT"), /^-----BEGIN CERTIFICATE/);
  });

  test("passes on what it prints and logs, however much", async () => {
    const lines = [];
    await using client = await greeter({ onOutput: (line, stream) => lines.push(`${stream}: ${line}`) });
    await client.call("Plugin.Say", "é");
    await client.call("Plugin.Flood", 9000);
    await until(() => lines.length === 9003);
    const said = lines.filter((line) => !line.endsWith("xx")).map((line) => line.replace(/\d[\d/: ]+/, ""));
    assert.deepEqual(said.sort(), ["stderr: err é", "stderr: log é", "stdout: out é"]);
  });

  test("a panic is the call's error, and nothing is launched again", async () => {
    const lines = [];
    await using client = await greeter(
      { env: { PATH: process.env.PATH }, onOutput: (line) => lines.push(line) },
      { retry: 3 },
    );
    const child = await client.call("Plugin.Spawn");
    await assert.rejects(client.call("Plugin.Panic", "boom"), {
      message: /exited with code 2: panic: boom$/,
      sent: true,
    });
    assert.ok(lines.some((line) => line.includes("(*GreeterRPCServer).Panic")));
    await assert.rejects(client.call("Plugin.Count"), { message: /greeter is gone/, sent: false });
    await client.close();
    assert.ok(!isRunning(child));
  });

  test("serves the host's side, and dials a second object, through the broker", async () => {
    const notes = [];
    const options = {
      plugin: { cookie: COOKIE, hostServices: [directory("first")] },
      onNote: (text) => notes.push(text),
    };
    await using plugin = await openPlugin(greeterAddress(), options);
    await using client = await plugin.dispense("greeter");
    const welcome = (Directory) => client.call("Plugin.Welcome", { Directory, UserID: 7 });
    const id = plugin.broker.serve(directory("second"));
    const replies = await Promise.all([1, id, 1].map(welcome));
    assert.deepEqual(replies, ["Hello, first 7!", "Hello, second 7!", "Hello, first 7!"]);
    plugin.broker.release(id);
    await assert.rejects(welcome(id), { code: "remote", message: "EOF" });
    assert.match(notes.at(-1), /broker id 2, under which nothing is served/);

    await using other = await dial(await plugin.broker.dial(await client.call("Plugin.Another", "Hi")));
    assert.equal(await other.call("Plugin.Greet"), "Hi!");
    assert.deepEqual([plugin.version, plugin.pid], [1, await other.call("Plugin.Pid")]);
  });

  test("attaching leaves it running, and a lost object is not dispensed again", async () => {
    await using peer = await startPeer("goplugin", "-debug");
    const attach = (plugin) =>
      dial(`plugin+unix://${peer.address}`, { plugin: { dispense: "greeter", ...plugin } });
    await using first = await attach();
    await assert.rejects(first.call("Plugin.Unencodable"), {
      message: /is running, but closed/,
      hint: /gob.Register/,
    });
    await assert.rejects(first.call("Plugin.Count"), { message: /greeter is gone/, sent: false });
    await first.close();
    await using second = await attach();
    assert.equal(await second.call("Plugin.Dispensed"), 2);
    await assert.rejects(attach({ autoMtls: true }), { code: "input", message: /already running/ });
  });

  const FAILURES = [
    ["no cookie", { cookie: undefined }, "input", /needs its application's magic cookie/],
    ["a wrong cookie", { cookie: { GREETER: "bye" } }, "input", /refused the cookie GREETER$/],
    [
      "a stray line",
      { args: ["-stray", "starting\n"] },
      "protocol",
      /printed "starting" where its handshake/,
    ],
    ["stray text with no line feed", { args: ["-stray", "hi"] }, "protocol", /printed "hi1\|1\|unix/],
    ["another core protocol", { args: ["-stray", "5|1|unix|/x\n"] }, "input", /core protocol 5/],
    ["gRPC", { args: ["-grpc"] }, "input", /is a gRPC plugin/],
    ["a version that it lacks", { versions: [3] }, "input", /lacks version 3; it offers 1/],
    ["a name that it lacks", { dispense: "kv" }, "input", /has nothing named "kv" in version 1/],
  ];
  for (const [name, plugin, code, message] of FAILURES) {
    test(`explains ${name}, and ends the plugin`, async () => {
      using dir = tempDir();
      await assert.rejects(greeter({ ...plugin, env: { PID_FILE: dir.file("pid") } }), {
        code,
        message,
        sent: false,
      });
      assert.ok(!isRunning(readFileSync(dir.file("pid"), "utf8")));
    });
  }

  test("closing ends a plugin that never makes its handshake", async () => {
    using dir = tempDir({ pid: "" });
    const plugin = { dispense: "greeter", args: ["-silent"], env: { PID_FILE: dir.file("pid") } };
    const client = new Client(greeterAddress(), { plugin });
    const refused = assert.rejects(client.call("Plugin.Greet"), { sent: false });
    const pid = await until(() => readFileSync(dir.file("pid"), "utf8"));
    await client.close();
    await refused;
    assert.ok(!isRunning(pid));
  });
});

test("explains a program that is missing, not executable, silent or no plugin", async () => {
  using dir = tempDir({ text: "", quits: "#!/bin/sh\nexit 7\n", waits: "#!/bin/sh\nexec /bin/sleep 30\n" });
  for (const name of ["quits", "waits"]) chmodSync(dir.file(name), 0o755);
  const launch = (name, options) =>
    dial(`plugin://${dir.file(name)}`, { plugin: { dispense: "x" }, ...options });
  await assert.rejects(launch("missing"), { code: "input", message: /no such file/ });
  await assert.rejects(launch("text"), { code: "input", message: /not an executable/ });
  await assert.rejects(launch("quits"), {
    code: "connection",
    message: /no handshake: .* exited with code 7/,
  });
  await assert.rejects(launch("waits", { connectTimeout: 50 }), { code: "timeout" });
  await assert.rejects(launch("quits", { plugin: {} }), { code: "input", hint: /--dispense/ });
  assert.throws(() => new Client(":1", { plugin: { dispense: "x" } }), /is not a plugin/);
});

test("a plugin's Go types are served as Plugin, and a choice between them is never silent", () => {
  const names = ["KVServer.Get", "KVServer.Put", "CacheServer.Get", "controlServer.Ping"];
  const methods = names.map((name) => ({ name, source: "go", args: t.struct({}, name.split(".")[0]) }));
  const notes = [];
  const served = (dispense, method) =>
    asPluginMethods(methods, { dispense, method, onNote: (text) => notes.push(text) }).map(
      ({ name, args }) => `${name} ${args?.name}`,
    );
  assert.deepEqual(served("store"), ["Plugin.Get undefined", "Plugin.Put KVServer"]);
  assert.ok(served("kv", "Plugin.Put").includes("Plugin.Put KVServer"));
  assert.deepEqual(notes, []);
  assert.deepEqual(served("cache"), ["Plugin.Get CacheServer"]);
  assert.match(notes[0], /assuming from its name that cache is the Go type CacheServer/);
});
