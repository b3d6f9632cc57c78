// Registries that are set up in other ways than the plainest.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { test } from "node:test";
import { fails, startRpc, succeeds } from "../../support/command.ts";
import { certificates, peerPath } from "../../support/go.ts";
import { describeWith, run, tempDir, until } from "../../support/process.ts";
import { describeRegistries, startEtcd, startNode, startRedis } from "../../support/registries.ts";
import { freePort } from "../../support/servers.ts";

const CANNED = { "node.json": '{"Node.Where":"ours"}' };

/** Turns authentication on, with a user "app" who has each of these prefixes. */
async function restrict(etcd, prefixes) {
  for (const name of ["root", "app"]) {
    await etcd.post("auth/user/add", { name, password: "sesame" });
    await etcd.post("auth/role/add", { name });
    await etcd.post("auth/user/grant", { user: name, role: name });
  }
  for (const prefix of prefixes) {
    const perm = { permType: "READWRITE", key: btoa(prefix), range_end: btoa(`${prefix}\x7f`) };
    await etcd.post("auth/role/grant", { name: "app", perm });
  }
  await etcd.post("auth/enable", {});
}

describeRegistries("a Redis", () => {
  for (const [version, more] of Object.entries({
    "with HELLO": {},
    without: { "rename-command": ["HELLO", ""] },
  })) {
    test(`that is a node of a cluster is refused, ${version}`, async () => {
      const cluster = { "cluster-enabled": "yes", "cluster-port": await freePort() };
      await using redis = await startRedis({ more: { ...cluster, ...more } });
      using dir = tempDir(CANNED);
      await redis.command("CLUSTER", "ADDSLOTSRANGE", "0", "16383");
      await redis.command("ACL", "SETUSER", "reader", "on", ">open", "~*", "+scan", "+mget");
      const address = redis.address("/base");
      const refusal = /runs in cluster mode, which is not supported\n.*standalone/;
      await Promise.all([
        fails(3, refusal, "list", address),
        fails(3, refusal, "call", address, "Node.Where", "--all"),
        fails(3, refusal, "serve", dir.file("node.json"), "--register", address),
        version === "with HELLO" && fails(3, refusal, "list", address, "--user", "reader:open"),
      ]);
    });
  }

  test("gets a base's last slash as Go has it, unless the cluster is spelt the other way", async () => {
    await using redis = await startRedis();
    await using _slashed = await redis.join("/slashed/");
    await using _plain = await redis.join("/plain");
    using dir = tempDir(CANNED);
    const bases = { "/fresh/": "/fresh/", "/slashed": "/slashed/", "/plain/": "/plain" };
    const flags = Object.keys(bases).flatMap((written) => ["--register", redis.address(written)]);
    await using _ours = startRpc("serve", dir.file("node.json"), ...flags, "--group", "ts");
    for (const [written, base] of Object.entries(bases)) {
      await succeeds("wait", redis.address(written), "Node.Where", "--group", "ts");
      const find = [peerPath("cluster"), "-find", "-redis", redis.host, "-base", base, "-group", "ts"];
      assert.equal((await run(find)).stdout, "ours\n", base);
    }
  });

  test("whose user may read one service serves calls of that service", async () => {
    await using redis = await startRedis();
    await using node = await redis.join("/base");
    await redis.command("ACL", "SETUSER", "app", "on", ">sesame", "~//base/Node/*", "+scan", "+mget");
    const where = await succeeds("call", redis.address("/base"), "Node.Where", "{}", "--user", "app:sesame");
    assert.equal(JSON.parse(where), node.listed);
  });
});

describeWith(["go", "etcd", "openssl"], "an etcd", () => {
  test("whose user may read BASE/SERVICE, as Go does, serves that service and no partial list", async () => {
    await using etcd = await startEtcd();
    await using node = await startNode();
    for (const key of ["/base/Node", "/base/Other", "/slashed//Node"])
      await etcd.put(`${key}/${node.listed}`, "");
    await restrict(etcd, ["/base/Node", "/slashed//Node"]);
    const env = { RPC_ADDR: etcd.address("/base"), RPC_USER: "app:sesame" };
    const [called, slashed, listed, all] = await Promise.all([
      succeeds("call", "Node.Where", "{}", { env }),
      succeeds("call", etcd.address("/slashed/"), "Node.Where", "{}", { env }),
      succeeds("list", env.RPC_ADDR, "Node", "--json", { env }),
      succeeds("call", "Node.Where", "{}", "--all", { env }),
      succeeds("bench", "Node.Where", "{}", "-n", "10", { env }),
      fails(3, /permission denied\n.*name a service/, "list", { env }),
      fails(3, /permission denied/, "call", "Other.Where", "{}", { env }),
    ]);
    assert.deepEqual(
      [JSON.parse(called), JSON.parse(slashed), JSON.parse(listed)[0].address, JSON.parse(all).result],
      Array(4).fill(node.listed),
    );
  });

  test("keeps a base's last slash, and holds no key of a server that has died", async () => {
    await using etcd = await startEtcd();
    using dir = tempDir(CANNED);
    const keys = async () => {
      const { kvs = [] } = await etcd.post("kv/range", { key: btoa("/"), range_end: btoa("0") });
      return kvs.map(({ key }) => atob(key).replace(/:\d+$/, "")).join(" ");
    };
    const flags = ["--register", etcd.address("/base/"), "--lease", "1s"];
    await using server = startRpc("serve", dir.file("node.json"), ...flags);
    await until(async () => (await keys()) === "/base/ /base//Node /base//Node/tcp@127.0.0.1", keys);
    await server.stop();
    await until(async () => (await keys()) === "", keys);
  });

  test("that reads a config file is told how to turn its gateway on", async () => {
    using dir = tempDir();
    const configFile = dir.file("etcd.yml");
    await using off = await startEtcd({ configFile, more: { "enable-grpc-gateway": false } });
    await fails(3, /hint: .*enable-grpc-gateway: true/, "list", off.address("/base"));
    await using on = await startEtcd({ configFile, more: { "enable-grpc-gateway": true } });
    await fails(3, /lists no servers/, "list", on.address("/base"));
  });

  test("with authentication takes a certificate only without a CommonName, as the hint says", async () => {
    using certs = certificates();
    const more = { "client-cert-auth": true, "trusted-ca-file": certs.file("ca.pem") };
    await using etcd = await startEtcd({ certs, more });
    await using node = await startNode();
    await etcd.put(`/base/Node/${node.listed}`, "");
    await restrict(etcd, ["/base"]);
    const request = "req -x509 -key client.key -CA ca.pem -CAkey ca.key -subj /O=shop -out nameless.pem";
    execFileSync("openssl", [...request.split(" "), "-addext", "basicConstraints=CA:FALSE"], {
      cwd: certs.path,
    });
    const address = `rpcx+etcd+tls://127.0.0.1:${etcd.tlsPort}/base`;
    const call = [
      "call",
      address,
      "Node.Where",
      "{}",
      "--cacert",
      "ca.pem",
      "--key",
      "client.key",
      { cwd: certs.path },
    ];
    await fails(3, /hint: .*no CommonName, and NAME:PASSWORD/, ...call, "--cert", "client.pem");
    const where = await succeeds(...call, "--cert", "nameless.pem", "--user", "app:sesame");
    assert.equal(JSON.parse(where), node.listed);
  });
});
