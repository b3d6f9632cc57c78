// RFC 9110, 9112 and 6455. The same bytes go to Go's net/http and gorilla/websocket, and to us.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { test } from "node:test";
import { Server } from "../../../lib/mod.ts";
import { describeGo, peerPath, sharedPeer } from "../../support/go.ts";
import { run, until } from "../../support/process.ts";
import { portOf, rawServer, testServer } from "../../support/servers.ts";
import { callOnce } from "../../support/web.ts";

const CALL = '{"jsonrpc":"2.0","id":1,"method":"Arith.Multiply","params":{"A":7,"B":8}}';
const REPLY = '{"jsonrpc":"2.0","id":1,"result":56}';
const HOST = "Host: localhost";
const JSON_TYPE = "Content-Type: application/json";
const head = (...lines) => `${lines.join("\r\n")}\r\n\r\n`;
const sized = (body) => `Content-Length: ${body.length}`;
const post = (line, ...headers) => head(line, ...headers, JSON_TYPE, sized(CALL)) + CALL;
const POST = "POST /post HTTP/1.1";
const chunked = (body) => head(POST, HOST, JSON_TYPE, "Transfer-Encoding: chunked") + body;
const CHUNK = `${CALL.length.toString(16)}\r\n${CALL}`;

function handshake(changes = {}, line = "GET /ws HTTP/1.1") {
  const headers = {
    Upgrade: "websocket",
    Connection: "Upgrade",
    "Sec-WebSocket-Key": "dGhlIHNhbXBsZSBub25jZQ==",
    "Sec-WebSocket-Version": "13",
    ...changes,
  };
  return head(
    line,
    HOST,
    ...Object.entries(headers).flatMap(([name, value]) => (value ? `${name}: ${value}` : [])),
  );
}

/** Sends bytes, and resolves to what has come back once it matches `end`. */
async function ask(address, request, end = /\r\n\r\n/) {
  const socket = connect(portOf(address), "127.0.0.1");
  let answer = "";
  socket.on("error", () => {}).on("data", (chunk) => (answer += chunk.toString("latin1")));
  socket.write(request, "latin1");
  await until(() => end.test(answer) || socket.destroyed || socket.readableEnded);
  socket.destroy();
  return answer;
}

const statusesIn = (answer) =>
  [...answer.matchAll(/HTTP\/1\.[01] (\d+)/g)].map(([, status]) => status).join();

const POSTS = {
  "an absolute target": ["200", post("POST http://localhost:1/post?a=b HTTP/1.1", HOST)],
  "a line break between requests": ["200,200", `${post(POST, HOST)}\r\n${post(POST, HOST)}`],
  "a folded header": ["200", post(POST, HOST, "X-Note: a", "\tb")],
  "a length that comes twice": ["200", post(POST, HOST, sized(CALL))],
  "two lengths": ["400", post(POST, HOST, "Content-Length: 1")],
  "no host": ["400", post(POST)],
  "two hosts": ["400", post(POST, HOST, "Host: other")],
  "no host in HTTP/1.0": ["200", post("POST /post HTTP/1.0")],
  "Expect in HTTP/1.0": ["200", post("POST /post HTTP/1.0", "Expect: 100-continue")],
  "an offer to upgrade a POST": ["200", post(POST, HOST, "Upgrade: websocket", "Sec-WebSocket-Key: a")],
  chunks: ["200", chunked(`${CHUNK}\r\n0\r\n\r\n`)],
};

const HANDSHAKES = {
  "a plain one": [/^101/, handshake()],
  "lists, in any case": [/^101/, handshake({ Upgrade: "h2c, WebSocket", Connection: "keep-alive, upgrade" })],
  "an absolute target": [/^101/, handshake({}, "GET http://localhost/ws HTTP/1.1")],
  "version 99": [/^4/, handshake({ "Sec-WebSocket-Version": "99" })],
  "no version": [/^4/, handshake({ "Sec-WebSocket-Version": "" })],
  "a short key": [/^400/, handshake({ "Sec-WebSocket-Key": "abcd" })],
  "no key": [/^400/, handshake({ "Sec-WebSocket-Key": "" })],
  "no Connection": [/^400/, handshake({ Connection: "" })],
  PUT: [/^405/, handshake({}, "PUT /ws HTTP/1.1")],
};

describeGo("our HTTP server", () => {
  const web = sharedPeer("web");

  test("answers requests as Go's does", async () => {
    await using server = testServer();
    for (const address of [web.address, await server.listen("jsonrpc2+http://127.0.0.1:0/post")]) {
      for (const [name, [statuses, request]] of Object.entries(POSTS)) {
        const answer = await ask(
          address,
          request,
          new RegExp(`(1\\.[01] [2-5].*){${statuses.split(",").length}}`, "s"),
        );
        assert.equal(statusesIn(answer), statuses, `${name} at ${address}`);
        if (statuses === "200") assert.match(answer, /\r\nDate: \w{3}, \d\d \w{3} \d{4} [\d:]{8} GMT\r\n/);
      }
    }
  });

  test("takes the WebSocket handshakes that gorilla does, and closes on a bad frame with 1002", async () => {
    await using server = testServer();
    const ours = await server.listen("jsonrpc2+ws://127.0.0.1:0/ws");
    for (const address of [web.address, ours]) {
      for (const [name, [status, request]] of Object.entries(HANDSHAKES))
        assert.match(statusesIn(await ask(address, request)), status, `${name} at ${address}`);
      const socket = connect(portOf(address), "127.0.0.1").on("error", () => {});
      socket.write(handshake());
      await once(socket, "data");
      // A client's frame must be masked.
      socket.write(Uint8Array.of(0x81, 0x01, 0x31));
      const [frame] = await once(socket, "data");
      socket.destroy();
      assert.deepEqual([frame[0], frame.readUInt16BE(2)], [0x88, 1002]);
    }
    assert.match(
      await ask(ours, HANDSHAKES["version 99"][1]),
      /^HTTP\/1.1 426 .*Sec-WebSocket-Version: 13\r/s,
    );
  });

  test("says what a 405 allows and how to pass a 401, and answers HEAD", async () => {
    await using server = testServer();
    const allowed = { "gob:/_goRPC_": "CONNECT", "jsonrpc:/_goRPC_": "CONNECT, POST", "jsonrpc2:/": "POST" };
    for (const [place, methods] of Object.entries(allowed)) {
      const [protocol, path] = place.split(":");
      const address = await server.listen(`${protocol}://127.0.0.1:0`);
      const answer = await ask(address, head(`DELETE ${path} HTTP/1.1`, HOST));
      assert.match(answer, new RegExp(`^HTTP/1.1 405 .*\r\nAllow: ${methods}\r\n`, "s"));
      assert.equal(statusesIn(await ask(address, head("HEAD /debug/rpc HTTP/1.1", HOST))), "200");
    }
    await using locked = new Server({ auth: () => false });
    const answer = await ask(await locked.listen("127.0.0.1:0"), head("GET /debug/rpc HTTP/1.1", HOST));
    assert.match(answer, /^HTTP\/1.1 401 .*\r\nWWW-Authenticate: Bearer\r\n/s);
  });

  test("takes an absolute target and refuses version 99 when it is mounted", async () => {
    await using server = testServer();
    const http = createServer((_, response) => response.writeHead(404).end());
    await server.mount(http, { protocol: "jsonrpc2", path: "/ws" });
    await once(http.listen(0, "127.0.0.1"), "listening");
    const address = `:${http.address().port}`;
    const answers = [post("POST http://localhost/ws HTTP/1.1", HOST), HANDSHAKES["version 99"][1]];
    const statuses = await Promise.all(
      answers.map(async (request) => statusesIn(await ask(address, request))),
    );
    http.close();
    assert.deepEqual(statuses, ["200", "426"]);
  });
});

const ok = (...headers) => head("HTTP/1.1 200 OK", ...headers, sized(REPLY)) + REPLY;
const IN_CHUNKS = head("HTTP/1.1 200 OK", "Transfer-Encoding: chunked");

const RESPONSES = {
  "status 104": [true, head("HTTP/1.1 104 Upload Resumption Supported") + ok()],
  "status 199": [true, head("HTTP/1.1 199") + ok()],
  "many reports of progress": [true, head("HTTP/1.1 102 Processing").repeat(30) + ok()],
  "a folded header": [true, ok("X-Note: a,", " b")],
  "a folded length": [true, head("HTTP/1.1 200 OK", "Content-Length:", `\t${REPLY.length}`) + REPLY],
  "a length that comes twice": [true, ok(sized(REPLY))],
  "two lengths": [false, ok("Content-Length: 1")],
  "a fold with no header": [false, ok(" a: b")],
  "a chunk that is too long": [false, `${IN_CHUNKS}${REPLY.length.toString(16)}\r\n${REPLY}0\n0\r\n\r\n`],
};

describeGo("our HTTP client", () => {
  test("reads the responses that Go's does", async () => {
    for (const [name, [isRead, response]] of Object.entries(RESPONSES)) {
      await using server = await rawServer((socket) => socket.once("data", () => socket.write(response)));
      const byGo = await run([peerPath("httpget"), `http://${server.address}/`]);
      assert.equal(byGo.stdout, isRead ? REPLY : "", `${name}: ${byGo.stderr}`);
      const outcome = await callOnce(`jsonrpc2+http://${server.address}/`).catch(({ code }) => code);
      assert.equal(outcome, isRead ? 56 : "protocol", name);
    }
  });

  test("refuses a 101 that is not the WebSocket that it asked for", async () => {
    const upgrade = ["Upgrade: websocket", "Connection: Upgrade"];
    for (const [message, headers] of [
      [/no upgrade to a WebSocket/, ["Upgrade: h2c", "Connection: Upgrade"]],
      [/no upgrade to a WebSocket/, ["Upgrade: websocket"]],
      [/sec-websocket-extensions/, [...upgrade, "Sec-WebSocket-Extensions: permessage-deflate"]],
      [/sec-websocket-protocol/, [...upgrade, "Sec-WebSocket-Protocol: chat"]],
    ]) {
      await using server = await rawServer((socket) =>
        socket.once("data", (request) => {
          const [, key] = /Sec-WebSocket-Key: (\S+)/.exec(request);
          const accept = createHash("sha1")
            .update(`${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
            .digest("base64");
          socket.write(
            head("HTTP/1.1 101 Switching Protocols", ...headers, `Sec-WebSocket-Accept: ${accept}`),
          );
        }),
      );
      await assert.rejects(callOnce(`jsonrpc2+ws://${server.address}/`), { message, sent: false });
    }
  });
});
