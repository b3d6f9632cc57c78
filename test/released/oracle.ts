// Sends the oracle's values through `rpc batch`, and compares the lines that it prints.
import assert from "node:assert/strict";
import { peerProgram, peerSource } from "./builds.ts";
import { start } from "./process.ts";

/** The oracle's protocol, and whether the command gets the Go source. */
const MODES = [
  ["gob", false],
  ["gob", true],
  ["jsonrpc", false],
  ["jsonrpc", true],
  ["msgpack", true],
  ["rpcx", true],
];
const LIMIT = { limitSeconds: 600 };

/** Numbers keep their spelling. */
const parseExactly = (line) =>
  JSON.parse(line, (_, value, { source }) => (typeof value === "number" ? JSON.rawJSON(source) : value));

/** Each case, with what the command printed and whether Go got another value than from its own client. */
async function consult(build, protocol, hasSource) {
  await using oracle = start([peerProgram("realtypes"), "-protocol", protocol, "-values", "1"], LIMIT);
  const { address, cases } = JSON.parse(await oracle.nextLine());
  const target = `${protocol === "gob" ? "tcp" : protocol}://${address}`;
  const source = hasSource ? ["--go", peerSource("realtypes")] : [];
  const startBatch = () => start(["node", build.command, "batch", target, ...source], LIMIT);
  const outcomes = [];
  let batch = startBatch();
  for (const [index, { method, json }] of cases.entries()) {
    if (!json) continue;
    batch.stdin.write(`{"method":"${method}","args":${json}}\n`);
    const { result, code, error } = parseExactly(await batch.nextLine());
    oracle.stdin.write(`${index}\n`);
    const { difference } = JSON.parse(await oracle.nextLine());
    outcomes.push({ method, result, code, error, isWrong: difference !== "" });
    if (protocol !== "msgpack" || code !== "remote") continue;
    // A MessagePack server that refuses an argument has lost its place in the stream.
    await batch.stop();
    batch = startBatch();
  }
  await batch.stop();
  return outcomes;
}

const isContainer = (value) => typeof value === "object" && value !== null && !JSON.isRawJSON(value);

/** A struct's fields have an order. A map's keys come in the random one that Go sent them in. */
function shapeOf(value) {
  const keys = Object.keys(value);
  const isStruct = keys.every((key) => /^[A-Z]/.test(key));
  return JSON.stringify([Array.isArray(value), isStruct ? keys : keys.sort()]);
}

function inOrderIfPairs(value) {
  const isPairs = Array.isArray(value) && value.every((pair) => Array.isArray(pair) && pair.length === 2);
  return isPairs ? value.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1)) : value;
}

/** The smallest parts that differ, as JSON. */
function* differingParts(was, now, path) {
  if (isContainer(was) && isContainer(now) && shapeOf(was) === shapeOf(now)) {
    const [before, after] = [was, now].map(inOrderIfPairs);
    for (const key of Object.keys(before)) yield* differingParts(before[key], after[key], `${path}.${key}`);
  } else if (JSON.stringify(was) !== JSON.stringify(now)) {
    yield { path, was: JSON.stringify(was), now: JSON.stringify(now) };
  }
}

function summaryOf({ code, error, isWrong }) {
  if (code) return `${code}: ${error}`;
  return isWrong ? "Go got a wrong value" : "Go got the value";
}

/** An error's wording may change, and its code may not. */
function differencesIn(before, after) {
  const path = before.method;
  if (before.code !== after.code || before.isWrong !== after.isWrong)
    return [{ path, was: summaryOf(before), now: summaryOf(after) }];
  return [...differingParts(before.result, after.result, path)];
}

const todays = new Map();

export function oracleChecks(release, today) {
  return MODES.map(([protocol, hasSource]) => {
    const name = `oracle ${protocol}${hasSource ? " --go" : ""}`;
    async function differences() {
      if (!todays.has(name)) todays.set(name, consult(today, protocol, hasSource));
      const after = await todays.get(name);
      const before = await consult(release, protocol, hasSource);
      assert.ok(before.filter(({ code }) => !code).length > before.length / 2, "most calls must succeed");
      return before
        .flatMap((outcome, index) => differencesIn(outcome, after[index]))
        .map(({ path, was, now }) => ({ where: `${name} ${path}`, was, now }));
    }
    return { name, differences };
  });
}
