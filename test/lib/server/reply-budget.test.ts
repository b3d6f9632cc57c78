// A client that sends many calls and does not read. The measure is how many methods run, since each leaves a reply.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import { dial, loopbackPair, method, Server, t } from "../../../lib/mod.ts";
import { turns, until } from "../../support/process.ts";

const CALLS = 64;
const MEGABYTE = "x".repeat(1024 * 1024);
/** The budget, and what the system's buffers may hold. */
const MOST_RUN = 32 + 16;

/** Forwards to `address`, but stops reading once the replies have begun, until `open`. */
async function gateBefore(address) {
  const [, port] = /:(\d+)/.exec(address);
  const gate = { isShut: false };
  const listener = createServer((client) => {
    const server = connect(Number(port), "127.0.0.1");
    let passed = 0;
    client.on("error", () => {}).pipe(server);
    server.on("error", () => {});
    server.on("data", (chunk) => {
      client.write(chunk);
      passed += chunk.length;
      if (passed < 100_000 || gate.isShut) return;
      gate.isShut = true;
      server.pause();
    });
    gate.open = () => server.resume();
  });
  await once(listener.listen(0, "127.0.0.1"), "listening");
  gate.address = address.replace(`:${port}`, `:${listener.address().port}`);
  gate[Symbol.dispose] = () => listener.close();
  return gate;
}

async function checkHeldBack(scheme, wait, { warmUp = false } = {}) {
  await using server = new Server();
  let [begun, ended] = [0, 0];
  const get = async (size) => {
    if (size === 0) return "";
    begun++;
    await wait();
    ended++;
    return MEGABYTE;
  };
  server.register("Big", { Get: method({ args: t.int, reply: t.string }, get) });
  using gate = await gateBefore(await server.listen(`${scheme}://127.0.0.1:0`));
  await using client = await dial(gate.address);
  if (warmUp) await client.call("Big.Get", 0);
  const lengths = Array.from({ length: CALLS }, async () => (await client.call("Big.Get", 1)).length);
  await until(() => gate.isShut && begun === ended);
  assert.ok(begun <= MOST_RUN, `${begun} calls have run`);
  gate.open();
  assert.deepEqual(await Promise.all(lengths), Array(CALLS).fill(MEGABYTE.length));
  assert.equal(begun, CALLS);
}

for (const scheme of ["gob", "gob+yamux", "jsonrpc", "jsonrpc2+ws", "lsp", "msgpack", "rpcx", "qtalk"])
  test(`${scheme}: calls wait until the client reads, and then each runs once`, () =>
    checkHeldBack(scheme, () => {}));

test("so do calls whose handlers take a moment", () => checkHeldBack("gob", () => turns()));

test("so do calls of a method whose replies were short before", () =>
  checkHeldBack("gob", () => {}, { warmUp: true }));

test("calls that wait for a later one do not keep it from running", async () => {
  await using server = new Server();
  const { promise: released, resolve: release } = Promise.withResolvers();
  server.register("Gate", { Wait: () => released, Open: () => release("open") });
  const [near, far] = loopbackPair();
  void server.serveConnection(far, { protocol: "jsonrpc" });
  await using client = await dial(near, { protocol: "jsonrpc" });
  const waiting = Array.from({ length: CALLS }, () => client.call("Gate.Wait", 0));
  await client.call("Gate.Open", 0);
  assert.deepEqual(await Promise.all(waiting), Array(CALLS).fill("open"));
});
