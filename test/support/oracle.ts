// Sends each case of a Go oracle (test/peers/internal/oracle) through our client, and sorts the outcomes.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { Client, parseJson, stringifyJson } from "../../lib/mod.ts";
import { seeded } from "./random.ts";

export const SEED = Number(process.env.TEST_SEED ?? 1);
/** How many values of each type are sent, each in up to three forms. */
export const VALUES = Number(process.env.TEST_VALUES ?? 2);

/** The oracle's protocol, and whether we have its types. */
export const MODES = [
  ["gob", false],
  ["gob", true],
  ["jsonrpc", true],
  ["msgpack", true],
  ["msgpack2", true],
  ["rpcx", true],
];

const SCHEMES = { gob: "tcp", msgpack2: "msgpack" };
const read = (text) => parseJson(text, { exactNumbers: true });

function shuffled(value, random) {
  if (Array.isArray(value)) return value.map((item) => shuffled(item, random));
  if (value === null || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const entries = Object.entries(value).map(([key, item]) => [
    random.below(1000),
    key,
    shuffled(item, random),
  ]);
  return Object.fromEntries(entries.sort((a, b) => a[0] - b[0]).map(([, key, item]) => [key, item]));
}

function outcomeOf(error, { runs, panics, difference }) {
  if (panics > 0) return "panicked";
  if (runs > 1 || (runs === 0 && !error)) return "miscounted";
  if (difference) return "wrong";
  if (!error) return "delivered";
  return error.code === "input" && runs === 0 ? "refused" : "failed";
}

/** Its first line has its `address` and `cases`, and each later one answers a line on its stdin. */
export function startOracle(program, protocol, values) {
  const flags = ["-protocol", protocol, "-seed", `${SEED}`, "-values", `${values}`];
  const oracle = spawn(program, flags, { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: oracle.stdout })[Symbol.asyncIterator]();
  return {
    scheme: SCHEMES[protocol] ?? protocol,
    nextLine: async () => JSON.parse((await lines.next()).value),
    tell: (line) => oracle.stdin.write(`${line}\n`),
    [Symbol.dispose]: () => void oracle.kill(),
  };
}

/** Resolves to each case with its `outcome`, `problem` and `notes`. All calls share a connection while it lasts. */
export async function consultOracle(program, protocol, schema, values) {
  using oracle = startOracle(program, protocol, values);
  const { nextLine, scheme } = oracle;
  const random = seeded(SEED);
  const results = [];
  let notes = [];
  let printedReply = "";
  let client = null;
  try {
    const { address, cases } = await nextLine();
    const options = { schema, exactNumbers: true, onNote: (note) => notes.push(note) };
    const connect = () => new Client(`${scheme}://${address}`, options);
    client = connect();
    for (const [index, each] of cases.entries()) {
      const json = each.form === "reply" ? printedReply : each.json;
      if (!json) continue;
      notes = [];
      const args = shuffled(read(json), random);
      const { reply, error } = await client.go(each.method, args).done;
      if (error?.code === "remote") {
        // A MessagePack server that refuses an argument has lost its place in the stream.
        await client.close();
        client = connect();
      }
      printedReply = error ? "" : stringifyJson(reply);
      oracle.tell(index);
      const verdict = await nextLine();
      const problem = verdict.difference || error?.message;
      results.push({
        ...each,
        json: stringifyJson(args),
        outcome: outcomeOf(error, verdict),
        problem,
        notes,
      });
    }
    return results;
  } finally {
    await client?.close();
  }
}

/** What may happen, by docs/values.md and docs/type-discovery.md, to a case that is not delivered. */
function isStatedLimit({ outcome, form, lossy, problem, notes }, hasSchema) {
  if (outcome === "wrong" && notes.some((note) => /has a text form of its own/.test(note)))
    return form === "printed";
  if (outcome === "wrong" && notes.some((note) => /was taken as the field|may have a text form/.test(note)))
    return true;
  // Nothing on the wire tells a nil pointer from a zero, nor shows that a field is promoted.
  if (outcome === "wrong")
    return !hasSchema && form !== "fields" && / \(pointer\) is "(set)?", not "(set)?"$/.test(problem);
  if (outcome === "panicked") return !hasSchema && form === "printed";
  if (outcome !== "refused") return false;
  // The share of printed values that is accepted is checked apart: a type's own MarshalJSON can print anything.
  if (lossy || form === "printed") return true;
  if (hasSchema) return /go-msgpack v0.5 would ignore/.test(problem);
  return /cannot tell what kind of type|format is not known|as \S*\[\]byte/.test(problem);
}

/** Fails unless each case was delivered as Go's client delivers it, or met a stated limit. */
export function assertFaithful(results, hasSchema, leastShares) {
  const faults = results.filter((each) => each.outcome !== "delivered" && !isStatedLimit(each, hasSchema));
  const describe = ({ outcome, method, form, problem, json }) =>
    `${outcome}: ${method} (${form}): ${problem}\n    ${json.slice(0, 400)}`;
  assert.ok(
    faults.length === 0,
    `${faults.length} of ${results.length} cases, with TEST_SEED=${SEED}:\n${faults.slice(0, 20).map(describe).join("\n")}`,
  );
  for (const [form, least] of Object.entries(leastShares)) {
    const cases = results.filter((each) => each.form === form && !each.lossy);
    const share = cases.filter(({ outcome }) => outcome === "delivered").length / cases.length;
    assert.ok(share >= least, `only ${share} of ${cases.length} values in the form "${form}" were delivered`);
  }
}
