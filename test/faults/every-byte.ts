// Has one conversation with a Go server through a faulty proxy, once for each byte at which it can fail.
// It is a program of its own so that its test can see it exit with nothing left open.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { Client, RpcError } from "../../lib/mod.ts";
import { portOf, rawServer } from "../support/servers.ts";

const [scheme, address] = process.argv.slice(2);
const wrap = (args) => (/qtalk|duplex/.test(scheme) ? [args] : args);
const AT_ONCE = 64;
const STALL_TIMEOUT_MS = 150;

/** Passes bytes on until `offset` of them have gone in `direction`, then does as `fault` says. */
async function faultyProxy({ fault, direction, offset }) {
  const passed = { up: 0, down: 0 };
  const onFault = Promise.withResolvers();
  const proxy = await rawServer((near) => {
    const far = connect(portOf(address), "127.0.0.1").on("error", () => {});
    for (const [way, from, to] of [
      ["up", near, far],
      ["down", far, near],
    ]) {
      let writing = Promise.resolve();
      const later = (work) => {
        writing = writing.then(work);
      };
      from.setNoDelay(true).on("close", () => later(() => to.destroy()));
      from.on("data", (chunk) => {
        const room = way === direction ? Math.max(0, offset - passed[way]) : chunk.length;
        passed[way] += chunk.length;
        for (const piece of fault === "dribble"
          ? [...chunk].map((byte) => Uint8Array.of(byte))
          : [chunk.subarray(0, room)]) {
          later(() => new Promise((resolve) => to.write(piece, () => setImmediate(resolve))));
        }
        if (room >= chunk.length) return;
        later(onFault.resolve);
        if (fault === "cut") later(() => [near, far].map((socket) => socket.destroy()));
      });
    }
  });
  return Object.assign(proxy, { passed, faulted: onFault.promise });
}

async function converse(plan) {
  await using proxy = await faultyProxy(plan);
  await using client = new Client(`${scheme}://${proxy.address}`, { timeout: 20_000 });
  const Key = `${plan.fault} ${plan.direction} ${plan.offset}`.padEnd(20);
  const stall = new AbortController();
  if (plan.fault === "stall")
    proxy.faulted.then(() =>
      setTimeout(() => stall.abort(new DOMException("stalled", "TimeoutError")), STALL_TIMEOUT_MS),
    );
  const wanted = [
    ["Arith.Multiply", { A: 2, B: 3 }, 6],
    ["Test.Count", { Key }, 1],
    ["Arith.Multiply", { A: 5, B: 7 }, 35],
  ];
  const calls = await Promise.all(
    wanted.map(([method, args]) => client.go(method, wrap(args), { signal: stall.signal }).done),
  );
  const first = calls.map(({ reply, error }) => [reply, error]);
  await client.close();
  for (const [index, { reply, error }] of calls.entries()) {
    assert.deepEqual([reply, error], first[index], `${Key}: settled twice`);
    assert.equal(reply, error ? undefined : wanted[index][2], `${Key}: another call's reply`);
    if (!error) continue;
    assert.ok(
      error instanceof RpcError && ["connection", "timeout"].includes(error.code) && plan.fault !== "dribble",
      `${Key}: ${error.stack}`,
    );
    assert.doesNotMatch(error.message, /20000 ms/, `${Key}: the fault went unnoticed`);
  }
  assert.equal(client.pending, 0);
  return { Key, count: calls[1], passed: proxy.passed, failed: calls.some(({ error }) => error) };
}

const { passed } = await converse({ fault: "none" });
const plans = [{ fault: "dribble" }];
for (const fault of ["cut", "stall"]) {
  for (const direction of ["up", "down"])
    for (let offset = 0; offset < passed[direction]; offset++) plans.push({ fault, direction, offset });
}
const results = [];
const lane = async () => {
  for (let plan = plans.pop(); plan; plan = plans.pop()) results.push(await converse(plan));
};
await Promise.all(Array.from({ length: AT_ONCE }, lane));

await using direct = new Client(`${scheme}://${address}`);
for (const { Key, count } of results) {
  const runs = await direct.call("Test.Peek", wrap({ Key }));
  const allowed = count.error ? (count.error.sent ? [0, 1] : [0]) : [1];
  assert.ok(allowed.includes(runs), `${Key}: ran ${runs} times`);
}
console.log(
  JSON.stringify({ conversations: results.length, failed: results.filter(({ failed }) => failed).length }),
);
