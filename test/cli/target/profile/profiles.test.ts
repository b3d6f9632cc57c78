// biome-ignore-all lint/suspicious/noTemplateCurlyInString: it is the syntax under test
import assert from "node:assert/strict";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { describe, test } from "node:test";
import { addressFrom } from "../../../../cli/target/profile/paths.ts";
import { settingsIn } from "../../../../cli/target/profile/values.ts";
import { fails, rpc, startRpc, succeeds } from "../../../support/command.ts";
import { certificates, describeGo, PEERS, sharedPeer, startPeer } from "../../../support/go.ts";
import { run, tempDir, until } from "../../../support/process.ts";

const MULTIPLY = ["Arith.Multiply", "A=7", "B=8"];

/** A project with an rpc.json, used from a folder inside it, and a user's own file beside it. */
function project(profiles, userProfiles = {}) {
  const dir = tempDir();
  const files = { "app/rpc.json": profiles, "config/rpc/rpc.json": userProfiles };
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(dir.file(name)), { recursive: true });
    writeFileSync(
      dir.file(name),
      typeof content === "string" ? content : JSON.stringify({ profiles: content }),
    );
  }
  mkdirSync(dir.file("app/cmd/server"), { recursive: true });
  const within = (env) => ({
    cwd: dir.file("app/cmd/server"),
    env: { XDG_CONFIG_HOME: dir.file("config"), ...env },
  });
  return { ...dir, within };
}

function read(entries) {
  const found = settingsIn({ name: "dev", file: "/app/rpc.json", entries });
  return Object.fromEntries(found.map(({ setting, read }) => [setting.key, read()]));
}

describe("a profile's settings", () => {
  test("are the connection flags, in either spelling", () => {
    const entries = {
      "connect-timeout": 2,
      maxMessageSize: "1MiB",
      schema: "api",
      insecure: false,
      header: { "X-Team": "a$b $${c}" },
      meta: ["k=v"],
      pluginVersion: [1, 2],
    };
    assert.deepEqual(read(entries), {
      connectTimeout: 2000,
      maxMessageSize: 2 ** 20,
      go: ["/app/api"],
      insecure: false,
      header: ["X-Team: a$b ${c}"],
      meta: ["k=v"],
      pluginVersion: [1, 2],
    });
  });

  for (const [entries, message, hint] of [
    [{ timout: 1 }, /"timout" in the profile dev is an unknown key/, /did you mean timeout/],
    [{ address: ":1" }, /unknown key/, /did you mean addr\?/],
    [{ timeout: "soon" }, /is invalid. Write a time/],
    [{ insecure: 1 }, /must be true or false/],
    [{ token: ["a", "b"] }, /takes one value/],
    [{ token: true }, /must be text/],
    [{ addr: "" }, /is empty/],
    [{ go: "a", schema: "b" }, /gives go a second time/],
    [{ token: "${NO_SUCH_VARIABLE}" }, /needs the variable NO_SUCH_VARIABLE, which is not set/],
    [{ header: "Authorization: Bearer $TOKEN" }, /without braces/],
    [{ token: "${TOKEN:-none}" }, /with no variable's name/],
  ])
    test(`${JSON.stringify(entries)} is refused`, () =>
      assert.throws(() => read(entries), { code: "input", message, ...(hint && { hint }) }));

  test("a plugin and a command are found from the file's folder", async () => {
    assert.equal(addressFrom("/app", "plugin://bin/greeter"), "plugin:///app/bin/greeter");
    using dir = tempDir({ marker: "here" });
    const command = addressFrom(dir.path, "lsp+stdio://cat marker").replace("lsp+stdio://", "");
    assert.equal((await run(["sh", "-c", command])).stdout, "here");
  });
});

describeGo("profiles", () => {
  const go = sharedPeer("netrpc");

  test("the nearest file comes before the user's, and flags and variables before both", async () => {
    using dir = project(
      { dev: { addr: go.address }, away: { addr: "unix://none", timeout: "1ms" } },
      { dev: { addr: "unix://none" }, mine: { addr: go.address } },
    );
    const nap = ["Test.Sleep", "Ms=50", "Key=k"];
    assert.equal(await succeeds("-p", "dev", "call", ...nap, dir.within()), '"k"');
    assert.equal(await succeeds("call", ...nap, dir.within({ RPC_PROFILE: "mine" })), '"k"');
    await fails(4, /timed out/, "call", go.address, ...nap, "-p", "away", dir.within({ RPC_PROFILE: "dev" }));
    const { stdout, stderr } = await rpc(
      "call",
      ...nap,
      "-p",
      "away",
      dir.within({ RPC_ADDR: go.address, RPC_TIMEOUT: "1m" }),
    );
    assert.equal(stdout, '"k"\n');
    assert.match(stderr, /RPC_ADDR is set, .* not that of the profile away/);
    await fails(2, /no profile "dve" in .*\n.*did you mean dev/, "list", "-p", "dve", dir.within());
  });

  test("a file is not read unless a profile is named, and is never quoted", async () => {
    using dir = project('{"profiles": {"default": {"token": "hunter2" "addr": ":1"}}}');
    assert.equal(await succeeds("call", ...MULTIPLY, "--timeout", "1m", dir.within()), "56");
    const { code, stderr } = await rpc("call", "-p", "default", ...MULTIPLY, dir.within());
    assert.equal(code, 2);
    assert.match(stderr, /rpc.json: bad JSON at line 1, column 46/);
    assert.doesNotMatch(stderr, /hunter2/);
  });

  test("certificates and sockets are relative to the file", async () => {
    using certs = certificates();
    using dir = project({
      secure: {
        addr: "tls://${PLACE}",
        cacert: "certs/ca.pem",
        cert: "certs/client.pem",
        key: "certs/client.key",
      },
      local: { addr: "unix://s.sock" },
    });
    symlinkSync(certs.path, dir.file("app/certs"));
    await using secure = await startPeer("netrpc", "-tls", certs.path, "-mutual");
    await using _local = await startPeer("netrpc", "-unix", dir.file("app/s.sock"));
    for (const name of ["secure", "local"])
      assert.equal(
        await succeeds("call", "-p", name, ...MULTIPLY, dir.within({ PLACE: secure.address })),
        "56",
      );
  });

  test("a secret comes from the environment, outlasts another header, and is not shown", async () => {
    await using web = await startPeer("netrpc", "-http", "-authorization", "Bearer s3cret-value");
    using dir = project({
      web: { addr: `http://${web.address}`, header: { Authorization: "Bearer ${SECRET}" } },
    });
    const secret = dir.within({ SECRET: "s3cret-value" });
    const { code, stderr } = await rpc(
      "call",
      "-vp",
      "web",
      "-H",
      "X-Trace: 1",
      "Test.Fail",
      "Text=bad-s3cret-value",
      secret,
    );
    assert.equal(code, 1);
    assert.match(stderr, /server error: bad-\$\{SECRET\}/);
    assert.doesNotMatch(stderr, /s3cret/);
    await fails(3, /401/, "call", "-p", "web", "-H", "authorization: none", ...MULTIPLY, secret);
  });

  test("the proxy takes its target and types from one, and the server its types", async () => {
    await using shop = await startPeer("shop");
    using dir = project({});
    const source = relative(dir.file("app"), `${PEERS}/shop`);
    const profiles = { shop: { addr: shop.address, go: [source], token: "${NOT_NEEDED_HERE}" } };
    writeFileSync(dir.file("app/rpc.json"), JSON.stringify({ profiles }));
    writeFileSync(dir.file("replies.json"), '{"Shop.Get": {"order_id": 7}}');
    for (const words of [["proxy"], ["serve", dir.file("replies.json")]]) {
      await using running = startRpc(...words, "-p", "shop", "--listen", ":0", dir.within());
      const [, address] = await until(
        () => / on (\S+)\s/.exec(running.output().stderr),
        () => running.output().stderr,
      );
      assert.equal(await succeeds("call", address, "Shop.Get", "ID=7", "--select", "ID"), "7");
    }
  });
});
