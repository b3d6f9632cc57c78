import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import { inspect } from "node:util";
import { Client, detect } from "../../../lib/mod.ts";
import { describeGo, sharedPeer, startPeer } from "../../support/go.ts";
import { rawServer } from "../../support/servers.ts";
import { callOnce, logOf, USER, USERINFO, WAYS } from "../../support/web.ts";

describeGo("HTTP as curl does it", () => {
  const web = sharedPeer("web");
  const other = sharedPeer("web");
  const redirect = (scheme, status, to, userinfo = "") =>
    `${scheme}://${userinfo}${web.address}/old?status=${status}&to=${encodeURIComponent(to)}`;
  beforeEach(async () => void (await Promise.all([logOf(web), logOf(other)])));

  for (const [scheme, path] of WAYS) {
    test(`${scheme}: basic authentication, from the address or an option`, async () => {
      const place = `${web.address}/private/${path}`;
      assert.equal(await callOnce(`${scheme}://${USERINFO}@${place}`), 56);
      assert.equal(await callOnce(`${scheme}://wrong:wrong@${place}`, { user: USER }), 56);
      await assert.rejects(callOnce(`${scheme}://${place}`), {
        message: /401 Unauthorized: who are you\?$/,
        hint: /-u NAME:PASSWORD/,
        sent: false,
      });
      await assert.rejects(callOnce(`${scheme}://ann:wrong@${place}`), { hint: /credentials were sent/ });
    });

    test(`${scheme}: a query is sent, a path is encoded and a fragment is not sent`, async () => {
      assert.equal(await callOnce(`${scheme}://${web.address}/café 1/%2F/${path}?k=é&x=a@b#top`), 56);
      assert.equal(await callOnce(`${scheme}://${web.address}?k=1`, { path: `/é/${path}` }), 56);
      assert.deepEqual(
        (await logOf(web)).Requests.map(({ Target }) => Target),
        [`/caf%C3%A9%201/%2F/${path}?k=%C3%A9&x=a@b`, `/%C3%A9/${path}?k=1`],
      );
    });

    test(`${scheme}: no secret shows in a trace, an error or the address`, async () => {
      const shown = [];
      const address = `${scheme}://ann:hunter2@${web.address}/${path}?key=hunter3&status=500`;
      await using client = new Client(address, { onTrace: (line) => shown.push(line) });
      shown.push(inspect(await client.call("Arith.Multiply", {}).catch((error) => error)), client.address);
      assert.match(shown.join(), /500 Internal Server Error: the work is done/);
      assert.doesNotMatch(shown.join(), /hunter/);
    });

    test(`${scheme}: 307 and 308 keep credentials within the origin`, async () => {
      assert.equal(await callOnce(redirect(scheme, 307, `/private/${path}`, `${USERINFO}@`)), 56);
      const options = { user: USER, headers: { "X-Api-Key": "k", Cookie: "c=1", Accept: "a/b" } };
      assert.equal(await callOnce(redirect(scheme, 308, `http://${other.address}/${path}`), options), 56);
      const { Requests } = await logOf(other);
      assert.deepEqual(
        Requests.map(({ Headers }) => [
          Headers.Authorization,
          Headers["X-Api-Key"],
          Headers.Cookie,
          Headers.Accept,
        ]),
        [[undefined, undefined, undefined, ["a/b"]]],
      );
      const moved = await callOnce(
        redirect(scheme, 307, `http://${other.address}/private/${path}`),
        options,
      ).catch((error) => error);
      assert.equal(await callOnce(/another origin; use (\S+)$/.exec(moved.hint)[1], options), 56);
    });

    test(`${scheme}: a redirect to itself or out of HTTP is not followed`, async () => {
      await assert.rejects(callOnce(redirect(scheme, 307, "")), { message: /in a circle/ });
      await assert.rejects(callOnce(redirect(scheme, 307, "unix:///x")), { message: /not an HTTP address/ });
      assert.equal((await logOf(web)).Requests.length, 2);
    });

    test(`${scheme}: the hint of a 301 is an address that works`, async () => {
      const { hint } = await callOnce(redirect(scheme, 301, `/${path}`)).catch((error) => error);
      assert.equal(await callOnce(/use (\S+)$/.exec(hint)[1]), 56);
    });
  }

  test("a bare address with a path, a query or a user is HTTP", async () => {
    assert.equal(await callOnce(`${USERINFO}@${web.address}/private/connect?k=1`), 56);
    await using go = await startPeer("netrpc", "-http");
    assert.equal(await callOnce(`${go.address}?key=x`), 56);
  });

  test("a redirect's query may hold what looks like a user and a host", async () => {
    assert.equal(await callOnce(redirect("jsonrpc2+http", 307, "/post?from=ann@db:1")), 56);
    assert.equal((await logOf(web)).Requests.at(-1).Target, "/post?from=ann@db:1");
  });

  test("a hang-up under a path points to the server's log", async () => {
    await using server = await rawServer((socket) => socket.once("data", () => socket.end()));
    await assert.rejects(callOnce(`jsonrpc2+http://${server.address}/rpc`), { hint: /panics/, sent: true });
  });

  test("a redirected POST runs once, and endless redirects end", async () => {
    assert.equal(await callOnce(redirect("jsonrpc2+http", 307, "/post")), 56);
    assert.equal((await logOf(web)).Runs, 1);
    let hops = 0;
    await using endless = await rawServer((socket) =>
      socket.on("data", () =>
        socket.write(`HTTP/1.1 307 \r\nLocation: /${++hops}\r\nContent-Length: 0\r\n\r\n`),
      ),
    );
    await assert.rejects(callOnce(`jsonrpc2+http://${endless.address}`), {
      message: /more than 10 redirects/,
    });
    assert.equal(hops, 11);
  });

  test("an rpcx token does not follow a redirect to another origin", async () => {
    const address = redirect("rpcx+http", 307, `http://${other.address}/`);
    await assert.rejects(callOnce(address, { token: "t" }), {
      message: /token.*another origin/,
      sent: false,
    });
    assert.deepEqual((await logOf(other)).Requests, []);
  });

  test("no status that follows the work passes for proof that nothing ran", async () => {
    const statuses = [200, 302, 303, 307, 400, 401, 403, 404, 405, 413, 429, 503];
    for (const status of statuses) {
      await assert.rejects(callOnce(`jsonrpc2+http://${web.address}/post?status=${status}`), {
        message: new RegExp(`answered ${status} .*: the work is done`),
        sent: true,
      });
    }
    await assert.rejects(callOnce(redirect("jsonrpc2+http", 303, "/post")), {
      message: /303.*\/post\)/,
      sent: true,
    });
    await assert.rejects(callOnce(`jsonrpc2+http://${web.address}/post`, {}, "Arith.NaN"), {
      message: /unsupported value: NaN/,
      sent: true,
    });
    assert.equal((await logOf(web)).Runs, statuses.length + 1);
  });

  test("a compressed response is inflated, up to the limit", async () => {
    const address = `jsonrpc2+http://${web.address}/post?zeros`;
    assert.equal(await callOnce(address), "0".repeat(2 ** 20));
    await assert.rejects(callOnce(address, { maxMessageSize: 65_536 }), {
      hint: /--max-message-size/,
      sent: true,
    });
  });

  test("a refusal whose body never comes is still reported", async () => {
    await using server = await rawServer((socket) =>
      socket.write("HTTP/1.1 503 Busy\r\nContent-Length: 9\r\n\r\n"),
    );
    await assert.rejects(callOnce(`http://${server.address}`), { message: /503 Busy$/ });
  });

  test("a WebSocket's close code and reason are shown", async () => {
    const close = (args) => callOnce(`jsonrpc2+ws://${web.address}/ws`, {}, "close", args);
    await assert.rejects(close({ Code: 1008, Reason: "jeton expiré" }), {
      message: /closed the WebSocket with code 1008 \(policy violation\): jeton expiré$/,
      sent: true,
    });
    await assert.rejects(close({ Code: 4001 }), { message: /with code 4001$/ });
    await assert.rejects(close({ Code: 1000 }), { message: /hung up/ });
  });

  test("an Origin that the user chose is never dropped", async () => {
    const options = { headers: { origin: "http://other.example" } };
    await assert.rejects(callOnce(`jsonrpc2+ws://${web.address}/ws`, options), { message: /403/ });
    assert.equal((await logOf(web)).Requests.length, 1);
  });

  test("detect says that credentials are wanted, and then finds an address that holds them", async () => {
    await assert.rejects(detect(`${web.address}/private/post`), { message: /401/, hint: /-u NAME/ });
    const { address } = await detect(`http://${USERINFO}@${web.address}/private/post?k=1`);
    assert.equal(address, `jsonrpc2+http://${USERINFO}@${web.address}/private/post?k=1`);
  });

  test("list reads a debug page under a prefix, at a given path, or at the address itself", async () => {
    const list = async (path, options) => {
      await using client = new Client(`http://${web.address}${path}`, options);
      return (await client.list())?.map(({ name }) => name).sort();
    };
    const names = ["Arith.Divide", "Arith.Multiply"];
    assert.deepEqual(await list("/api/_goRPC_"), names);
    assert.deepEqual(await list("/api/debug/rpc"), names);
    assert.deepEqual(await list("", { debugPath: "/private/methods", user: USER }), names);
    assert.equal(await list("/connect"), undefined);
    await assert.rejects(list("", { debugPath: "/private/methods" }), { message: /401/ });
    await assert.rejects(list("/nowhere"), { message: /CONNECT.*404/ });
  });
});
