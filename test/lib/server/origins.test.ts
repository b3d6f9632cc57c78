import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { describe, test } from "node:test";
import { OriginPolicy } from "../../../lib/server/origin-policy.ts";
import { portOf, testServer } from "../../support/servers.ts";

const APP = "https://app.example";
const CALL = '{"jsonrpc":"2.0","id":1,"method":"Test.Count","params":{"Key":"k"}}';
const UPGRADE = {
  Upgrade: "websocket",
  Connection: "Upgrade",
  "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
  "Sec-WebSocket-Version": "13",
};

/** Sends one request to a port on loopback, whatever its Host header says. Resolves to the response's head. */
async function ask(port, line, headers, body = "") {
  const socket = connect(port, "127.0.0.1");
  const fields = Object.entries({ ...headers, "Content-Length": body.length });
  socket.write(
    `${line} HTTP/1.1\r\n${fields.map(([name, value]) => `${name}: ${value}\r\n`).join("")}\r\n${body}`,
  );
  const [chunk] = await once(socket, "data");
  socket.destroy();
  const [first, ...rest] = String(chunk).split("\r\n\r\n")[0].split("\r\n");
  return { status: Number(first.split(" ")[1]), headers: new Headers(rest.map((text) => text.split(": "))) };
}

const WAYS = {
  listening: async (server, options) => ({
    port: portOf(await server.listen("jsonrpc2://:0", options)),
    close() {},
  }),
  async mounted(server, options) {
    const http = createServer();
    await server.mount(http, { protocol: "jsonrpc2", ...options });
    await once(http.listen(0, "127.0.0.1"), "listening");
    return { port: http.address().port, close: () => http.close() };
  },
};

for (const [way, open] of Object.entries(WAYS)) {
  describe(`a server ${way} on loopback`, () => {
    const serving = (name, check) =>
      test(name, async () => {
        await using server = testServer();
        const { port, close } = await open(server, { origins: [`${APP}/`] });
        await check(port, server).finally(close);
      });

    serving("refuses a page whose name has been pointed at it", async (port, server) => {
      const rebound = { Host: `other.example:${port}`, Origin: `http://other.example:${port}` };
      assert.equal((await ask(port, "POST /", rebound, CALL)).status, 403);
      assert.notEqual((await ask(port, "GET /", { ...rebound, ...UPGRADE })).status, 101);
      for (const Origin of ["null", "http://localhost.other.example", "http://127.0.0.1.other.example"])
        assert.equal((await ask(port, "POST /", { Host: "localhost", Origin }, CALL)).status, 403, Origin);
      assert.equal(server.counts.get("k"), undefined);
    });

    serving("serves a reverse proxy, a local page and a listed one", async (port, server) => {
      for (const origin of [
        {},
        { Origin: "http://localhost:3000" },
        { Origin: "http://[::1]" },
        { Origin: APP },
      ]) {
        const headers = { Host: "other.example", ...origin };
        assert.equal((await ask(port, "POST /", headers, CALL)).status, 200);
        assert.equal((await ask(port, "GET /", { ...headers, ...UPGRADE })).status, 101);
      }
      assert.equal(server.counts.get("k"), 4);
    });

    serving("answers the preflights of listed origins alone, and lets them read", async (port) => {
      const asking = {
        Host: "localhost",
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization,content-type",
      };
      const { status, headers } = await ask(port, "OPTIONS /", { ...asking, Origin: APP });
      assert.deepEqual(
        [
          status,
          ...["origin", "headers", "methods"].map((name) => headers.get(`access-control-allow-${name}`)),
        ],
        [204, APP, "authorization, content-type", "GET, POST, PUT"],
      );
      const called = await ask(port, "POST /", { Host: "localhost", Origin: APP }, CALL);
      assert.equal(called.headers.get("access-control-allow-origin"), APP);
      const foreign = await ask(port, "OPTIONS /", { ...asking, Origin: "https://other.example" });
      assert.deepEqual([foreign.status, foreign.headers.get("access-control-allow-origin")], [403, null]);
    });
  });
}

test("such a page cannot call the rpcx gateway by GET, which carries no Origin", async () => {
  await using server = testServer();
  const port = portOf(await server.listen("rpcx://:0"));
  const call = { "X-RPCX-ServicePath": "Test", "X-RPCX-ServiceMethod": "Count", "X-RPCX-SerializeType": "1" };
  const statusOf = async (Host, agent) =>
    (await ask(port, "GET /", { ...call, Host, "User-Agent": agent })).status;
  assert.equal(await statusOf("other.example", "Mozilla/5.0"), 403);
  assert.equal(server.counts.get(""), undefined);
  assert.deepEqual(
    [await statusOf("other.example", "curl"), await statusOf("localhost", "Mozilla/5.0")],
    [200, 200],
  );
});

test("off loopback, the server's own origin may call it", () => {
  const head = (origin) => ({ headers: new Map(Object.entries({ host: "rpc.example:8080", origin })) });
  assert.equal(new OriginPolicy().admits(head("http://rpc.example:8080"), false), true);
  assert.equal(new OriginPolicy().admits(head("http://other.example:8080"), false), false);
});
