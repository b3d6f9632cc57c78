// Where a served plugin listens, and who may connect, as its host's variables say.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, readdirSync, statSync } from "node:fs";
import { test } from "node:test";
import { fails, startRpc } from "../../../support/command.ts";
import { describeGo, peerPath } from "../../../support/go.ts";
import { COOKIE } from "../../../support/plugin.ts";
import { run, start, tempDir } from "../../../support/process.ts";
import { freePort, portOf } from "../../../support/servers.ts";

const FILES = { "greeter.json": '{"Plugin.Greet":"Hello!"}' };
const serving = (dir, address) => [
  "serve",
  dir.file("greeter.json"),
  "--listen",
  address,
  "--dispense",
  "greeter",
];
const isRoot = process.getuid() === 0;

async function socketOf(plugin) {
  return (await plugin.lines(1))[0].split("|")[3];
}

describeGo("a served plugin", () => {
  test("gives its socket the group and the mode that go-plugin does", async () => {
    using dir = tempDir(FILES);
    const ownGroup = execFileSync("id", ["-gn"], { encoding: "utf8" }).trim();
    for (const group of [ownGroup, `${isRoot ? 4242 : process.getgid()}`]) {
      const env = { ...COOKIE, PLUGIN_UNIX_SOCKET_DIR: dir.path, PLUGIN_UNIX_SOCKET_GROUP: group };
      await using go = start([peerPath("goplugin")], { env });
      await using ours = startRpc(...serving(dir, "plugin://"), { env });
      const [expected, found] = [statSync(await socketOf(go)), statSync(await socketOf(ours))];
      assert.deepEqual([found.gid, found.mode & 0o777], [expected.gid, 0o660]);
      assert.equal(found.mode, expected.mode);
    }
  });

  test("lets in a Go host of that group, and no other", { skip: !isRoot && "it changes user" }, async () => {
    using dir = tempDir(FILES);
    chmodSync(dir.path, 0o755);
    copyFileSync(peerPath("goplugin"), dir.file("host"));
    const env = { PLUGIN_UNIX_SOCKET_DIR: dir.path, PLUGIN_UNIX_SOCKET_GROUP: "4242" };
    await using ours = startRpc(...serving(dir, "plugin://"), { env });
    const attach = [dir.file("host"), "-host", "-attach", await socketOf(ours)];
    const asGroup = (id) => run(["setpriv", "--reuid=4000", `--regid=${id}`, "--clear-groups", ...attach]);
    // Go's checks go on to a method that the canned replies lack.
    assert.match((await asGroup(4242)).stderr, /can't find method Plugin.Echo/);
    assert.match((await asGroup(4243)).stderr, /reattachment process not found/);
  });

  test("refuses a group that does not exist, and leaves nothing behind", async () => {
    using dir = tempDir(FILES);
    const env = { PLUGIN_UNIX_SOCKET_DIR: dir.path, PLUGIN_UNIX_SOCKET_GROUP: "no-such-group" };
    await fails(2, /to the group no-such-group: .*group/, ...serving(dir, "plugin://"), { env });
    assert.deepEqual(readdirSync(dir.path), ["greeter.json"]);
  });

  test("takes the first free port of the range, unless its address has one", async () => {
    using dir = tempDir(FILES);
    // The port before a free one is taken.
    const [free, chosen] = [await freePort(), await freePort()];
    const env = { PLUGIN_MIN_PORT: `${free - 1}`, PLUGIN_MAX_PORT: `${free}` };
    const anyPort = serving(dir, "plugin+tcp://:0");
    await using inRange = startRpc(...anyPort, { env });
    await using named = startRpc(...serving(dir, `plugin+tcp://:${chosen}`), { env });
    assert.deepEqual([...(await inRange.lines(1)), ...(await named.lines(1))].map(portOf), [free, chosen]);
    await Promise.all([
      fails(3, new RegExp(`no port from ${free - 1} to ${free} is free`), ...anyPort, { env }),
      fails(2, /no range of ports: 9 to 8/, ...anyPort, {
        env: { PLUGIN_MIN_PORT: "9", PLUGIN_MAX_PORT: "8" },
      }),
      fails(2, /no range of ports/, ...anyPort, { env: { PLUGIN_MAX_PORT: "many" } }),
    ]);
  });
});
