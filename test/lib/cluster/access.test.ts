// Addresses, passwords and TLS, against a real Redis and a real etcd.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Client, dial } from "../../../lib/mod.ts";
import { certificates } from "../../support/go.ts";
import {
  answers,
  describeRegistries,
  shared,
  startEtcd,
  startNode,
  startRedis,
} from "../../support/registries.ts";
import { rawServer } from "../../support/servers.ts";

const PASSWORD = "s3cr/t@pass";
const ESCAPED = encodeURIComponent(PASSWORD);

async function where(address, options) {
  await using client = new Client(address, options);
  return await client.call("Node.Where", {});
}

async function isRefused(address, options, message, hint = /./) {
  const error = await where(address, options).then(assert.fail, (thrown) => thrown);
  assert.match(error.message, message);
  assert.match(error.hint, hint);
  assert.equal(error.sent, false);
  assert.doesNotMatch(error.message + error.hint, /s3cr|wr0ng/);
}

test("a registry's address is spelt out without its secrets, or refused with the reason", () => {
  assert.equal(new Client("RPCX+REDISS://me:pw@db//a/b/?db=2").address, "rpcx+redis+tls://db:6379/a/b?db=2");
  assert.equal(new Client("rpcx+etcd://[::1]/a").address, "rpcx+etcd://[::1]:2379/a");
  for (const [address, options, message] of [
    ["rpcx+redis://:pw@db:1", {}, /^rpcx\+redis:\/\/db:1 has no base path/],
    ["rpcx+redis://db/a?password=pw", {}, /^rpcx\+redis:\/\/db\/a has a query that/],
    ["rpcx+etcd://db/a?db=1", {}, /has a query that/],
    ["rpcx+etcd://:pw@db/a", {}, /needs a user's name/],
    ["rpcx+redis://db/a", { tls: { insecure: true } }, /does not use TLS/],
    ["rpcx+redis://db/a", { group: "" }, /group's name is empty/],
    ["rpcx://db:1", { group: "blue" }, /not a registry's/],
  ]) {
    assert.throws(() => new Client(address, options), { code: "input", message });
  }
});

describeRegistries("reaching a registry", () => {
  const certs = shared(() => {
    const made = certificates();
    return { ...made, stop: made[Symbol.dispose] };
  });

  test("Redis, with a password, a user and TLS", async () => {
    await using redis = await startRedis({ password: PASSWORD, certs });
    await using node = await redis.join("/base");
    await redis.command("ACL", "SETUSER", "reader", "on", ">open", "~//base/*", "+scan", "+mget");
    assert.equal(await where(`rpcx+redis://:${ESCAPED}@${redis.host}/base`), node.listed);
    assert.equal(await where(redis.address("/base"), { user: "reader:open" }), node.listed);
    await isRefused(redis.address("/base"), {}, /Redis refused: NOAUTH/, /PASSWORD/);
    await isRefused(`rpcx+redis://:wr0ng@${redis.host}/base`, {}, /Redis refused: WRONGPASS/, /was given/);
    const secure = `rpcx+redis+tls://${ESCAPED}@127.0.0.1:${redis.tlsPort}/base`;
    const tls = { ca: certs.ca, ...certs.client };
    assert.equal(await where(secure, { tls }), node.listed);
    await isRefused(secure, { tls: certs.client }, /TLS handshake/, /--cacert/);
    await isRefused(secure, { tls: { ca: certs.ca } }, /^cannot read the registry/);
    await isRefused(secure.replace("+tls", ""), {}, /^cannot read the registry/, /rpcx\+redis\+tls:/);
    await using secureNode = await redis.join("/secure", "-tls", certs.path);
    const secureServers = `rpcx+redis://${ESCAPED}@${redis.host}/secure?servers=tls`;
    assert.equal(await where(secureServers, { tls }), secureNode.listed);
  });

  test("etcd, with keys in rpcx-etcd's layout, TLS, a user and a token that is revoked", async () => {
    await using etcd = await startEtcd({ certs });
    await using heavy = await startNode();
    await using light = await startNode();
    await isRefused(etcd.address("/base"), {}, /lists no servers/);
    await isRefused(etcd.address("/base"), { user: "reader:wr0ng" }, /not enabled/, /leave it out/);
    await etcd.put("/base", "rpcx_path");
    await etcd.put("/base/Node", "Node");
    await etcd.put(`/base/Node/${heavy.listed}`, "weight=2");
    await etcd.put(`/base/Node/${light.listed}`, "");
    await etcd.put("/base2/Node/tcp@127.0.0.1:1", "");
    const secure = `rpcx+etcd+tls://127.0.0.1:${etcd.tlsPort}/base`;
    await using client = await dial(secure, { tls: { ca: certs.ca } });
    assert.equal((await client.servers()).length, 2);
    assert.deepEqual(await answers(client, 9), { [heavy.listed]: 6, [light.listed]: 3 });
    await isRefused(secure, {}, /TLS handshake/, /--cacert/);
    await isRefused(secure.replace("+tls", ""), {}, /^cannot read the registry/, /rpcx\+etcd\+tls:/);
    await isRefused(
      `rpcx+redis://${etcd.host}/base`,
      { connectTimeout: 500 },
      /^cannot read/,
      /redis listens/,
    );

    for (const name of ["root", "reader"]) {
      await etcd.post("auth/user/add", { name, password: PASSWORD });
      await etcd.post("auth/role/add", { name });
      await etcd.post("auth/user/grant", { user: name, role: name });
    }
    await etcd.post("auth/role/grant", {
      name: "reader",
      perm: { key: btoa("/base/"), range_end: btoa("/base0") },
    });
    await etcd.post("auth/enable", {});
    await isRefused(etcd.address("/base"), {}, /etcd refused: .*user name is empty/, /PASSWORD/);
    await isRefused(etcd.address("/base"), { user: "reader:wr0ng" }, /authentication failed/, /was given/);
    await isRefused(
      etcd.address("/base2"),
      { user: `reader:${PASSWORD}` },
      /permission denied/,
      /access to the keys/,
    );
    await using reader = await dial(`rpcx+etcd://reader:${ESCAPED}@${etcd.host}/base`);
    const { token } = await etcd.post("auth/authenticate", { name: "root", password: PASSWORD });
    await etcd.post("auth/user/changepw", { name: "reader", password: PASSWORD }, { Authorization: token });
    assert.equal((await reader.servers()).length, 2);
  });

  test("a port that is not the registry's", async () => {
    await using web = await rawServer((socket) =>
      socket.once("data", () => socket.end("HTTP/1.1 404 No\r\n\r\nnothing")),
    );
    await isRefused(`rpcx+etcd://${web.address}/base`, {}, /not that of etcd's v3 gateway: status 404/);
    await isRefused(`rpcx+redis://${web.address}/base`, {}, /not Redis's/);
    await using silent = await rawServer(() => {});
    for (const kind of ["redis", "etcd"])
      await isRefused(
        `rpcx+${kind}://${silent.address}/base`,
        { connectTimeout: 30 },
        /timed out after 30 ms/,
      );
  });
});
