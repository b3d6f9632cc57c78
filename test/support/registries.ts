// Real registries on loopback, each in a folder of its own, and the Go servers that they list.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { after, before } from "node:test";
import { startPeer } from "./go.ts";
import { describeWith, run, startDaemon } from "./process.ts";
import { freePort } from "./servers.ts";

export const describeRegistries = (name, define) =>
  describeWith(["go", "redis-server", "etcd"], name, define);

/** With `certs`, it also takes TLS on `tlsPort`, and there demands a client certificate. */
export async function startRedis({ port, password, certs, more } = {}) {
  port ??= await freePort();
  const tlsPort = certs && (await freePort());
  const settings = {
    bind: "127.0.0.1",
    port,
    save: "",
    ...more,
    ...(password && { requirepass: password }),
    ...(certs && {
      "tls-port": tlsPort,
      "tls-cert-file": certs.file("server.pem"),
      "tls-key-file": certs.file("server.key"),
      "tls-ca-cert-file": certs.file("ca.pem"),
    }),
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => [
    `--${name}`,
    ...[value].flat().map(String),
  ]);
  const daemon = await startDaemon((dir) => ["redis-server", "--dir", dir, ...flags], /Ready to accept/);
  const host = `127.0.0.1:${port}`;
  const command = async (...words) => {
    const env = password && { REDISCLI_AUTH: password };
    return (await run(["redis-cli", "-h", "127.0.0.1", "-p", String(port), ...words], { env })).stdout.trim();
  };
  return {
    ...daemon,
    port,
    tlsPort,
    host,
    command,
    address: (base) => `rpcx+redis://${host}${base}`,
    put: (key, value) => command("SET", `/${key}`, JSON.stringify({ Key: key, Value: btoa(value) })),
    /** A Go server that rpcx's own plugin has registered. */
    join: (base, ...flags) => startNode("-redis", host, "-password", password ?? "", "-base", base, ...flags),
  };
}

/** With `certs`, it also takes TLS on `tlsPort`. With `configFile`, the settings are written there, not given as flags. */
export async function startEtcd({ certs, more, configFile } = {}) {
  const [port, peerPort, tlsPort] = await Promise.all([freePort(), freePort(), freePort()]);
  const host = `127.0.0.1:${port}`;
  const clientUrls = [`http://${host}`, ...(certs ? [`https://127.0.0.1:${tlsPort}`] : [])].join();
  const peerUrl = `http://127.0.0.1:${peerPort}`;
  const settings = {
    "listen-client-urls": clientUrls,
    "advertise-client-urls": clientUrls,
    "listen-peer-urls": peerUrl,
    "initial-advertise-peer-urls": peerUrl,
    "initial-cluster": `default=${peerUrl}`,
    // These shorten the start, the shortest lease and each sign-in.
    "heartbeat-interval": 10,
    "election-timeout": 100,
    "bcrypt-cost": 4,
    ...(certs && { "cert-file": certs.file("server.pem"), "key-file": certs.file("server.key") }),
    ...more,
  };
  const flagsFor = (dir) => {
    const all = { ...settings, "data-dir": `${dir}/data` };
    if (!configFile) return Object.entries(all).map(([name, value]) => `--${name}=${value}`);
    writeFileSync(configFile, JSON.stringify(all));
    return [`--config-file=${configFile}`];
  };
  const ready = certs
    ? /(serving [\w ]*client (requests|traffic).*){2}/s
    : /serving [\w ]*client (requests|traffic)/;
  const daemon = await startDaemon((dir) => ["etcd", ...flagsFor(dir)], ready);
  const post = async (path, message, headers) => {
    const response = await fetch(`http://${host}/v3/${path}`, {
      method: "POST",
      headers,
      body: JSON.stringify(message),
    });
    const reply = await response.json();
    assert.equal(response.status, 200, JSON.stringify(reply));
    return reply;
  };
  return {
    ...daemon,
    tlsPort,
    host,
    post,
    address: (base) => `rpcx+etcd://${host}${base}`,
    put: (key, value) => post("kv/put", { key: btoa(key), value: btoa(value) }),
    get: async (key) => (await post("kv/range", { key: btoa(key) })).kvs?.[0],
  };
}

/** A Go server of `Node`; `listed` is its address as a registry spells it. */
export async function startNode(...flags) {
  const node = await startPeer("cluster", ...flags);
  await node.lines(2);
  const leave = () => process.kill(node.child.pid, "SIGTERM") && node.lines(3);
  return { ...node, listed: `${flags.includes("-unix") ? "unix" : "tcp"}@${node.address}`, leave };
}

/** What `open` resolves to, for all the tests of a group. */
export function shared(open) {
  const resource = {};
  before(async () => void Object.assign(resource, await open()));
  after(() => resource.stop?.());
  return resource;
}

/** How often each value occurs. */
export function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

/** Which servers answer so many calls, one after another. */
export async function answers(client, count) {
  const servers = [];
  while (servers.length < count) servers.push(await client.call("Node.Where", {}));
  return tally(servers);
}
