// A generated module against the oracle: what it sends arrives, and the compiler agrees with what it returns.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { Client, parseJson, readSchema, Server } from "../../../lib/mod.ts";
import {
  assertCompiles,
  loadGenerated,
  SOURCE_PRELUDE,
  sourceOf,
  writeSource,
} from "../../support/generated.ts";
import { describeGo, peerPath } from "../../support/go.ts";
import { MODES, SEED, startOracle, VALUES } from "../../support/oracle.ts";
import { tempDir } from "../../support/process.ts";

const PROTOCOLS = MODES.filter(([, hasSchema]) => hasSchema).map(([protocol]) => protocol);
const HALF = Math.ceil(VALUES / 2);

/** What docs/typescript.md says cannot be given its declared type. */
const STATED_LIMIT = /is not UTF-8|cannot carry a|decoder would panic on any value/;

const outcomeOf = (promise) =>
  promise.then(
    (reply) => ({ reply }),
    (error) => ({ error }),
  );

/** Sends each value by Go's names, and then sends the reply back as it is. */
async function echoEach(api, protocol) {
  using oracle = startOracle(peerPath("realtypes"), protocol, HALF);
  const { address, cases } = await oracle.nextLine();
  const traces = [];
  await using client = new Client(`${oracle.scheme}://${address}`, { onTrace: (line) => traces.push(line) });
  const results = [];
  for (const [index, { method, form, json, lossy }] of cases.entries()) {
    if (form === "printed" || (form === "reply" && results.at(-1).error)) continue;
    const args = form === "reply" ? results.at(-1).reply : parseJson(json, { exactNumbers: true });
    const name = method.replace("Real.", "");
    const outcome = await outcomeOf(api.bind(client).Real[name](args));
    oracle.tell(index);
    results.push({ name, form, lossy, ...outcome, ...(await oracle.nextLine()) });
  }
  return { results, traces };
}

function faultIn({ error, lossy, runs, panics, difference }) {
  if (panics > 0 || runs > 1 || difference) return difference || `${runs} runs, ${panics} panics`;
  const isRefused =
    error?.code === "input" && runs === 0 && (lossy || /v0.5 would ignore/.test(error.message));
  return !error || isRefused || STATED_LIMIT.test(error.message) ? undefined : error.message;
}

describeGo("a module generated for real types", () => {
  const dir = tempDir();
  let schema = null;
  let api = null;
  const replies = new Map();
  before(async () => {
    schema = await readSchema([peerPath("realtypes")]);
    api = await loadGenerated(dir, "api.ts", schema);
  });
  after(() => dir[Symbol.dispose]());

  for (const protocol of PROTOCOLS) {
    test(`delivers values, and its own replies, on ${protocol}`, async () => {
      const { results, traces } = await echoEach(api, protocol);
      const faults = results.filter(faultIn).map((each) => `${each.name} (${each.form}): ${faultIn(each)}`);
      assert.deepEqual(faults, [], `with TEST_SEED=${SEED}`);
      const answered = results.filter(({ error }) => !error);
      assert.ok(answered.length > 650 && answered.length > 0.97 * results.length, `${answered.length}`);
      assert.deepEqual(
        traces.filter((line) => /prob/i.test(line)),
        [],
      );
      replies.set(protocol, answered);
    });

    test(`serves Go's client on ${protocol}`, async () => {
      using oracle = startOracle(peerPath("realtypes"), protocol, HALF);
      await oracle.nextLine();
      const echoes = schema.map(({ name }) => [name.replace("Real.", ""), (args) => args]);
      await using server = api.register(new Server(), { Real: Object.fromEntries(echoes) });
      const address = await server.listen(`${oracle.scheme}://127.0.0.1:0`);
      oracle.tell(`repeat ${address.replace(/.*\/\//, "")}`);
      const { calls, differences } = await oracle.nextLine();
      assert.ok(calls > 900);
      // go-msgpack v2 writes one key for both of this type's rival fields, and Go's own server mixes them up.
      const isGosOwn = (text) => protocol === "msgpack2" && text.startsWith("Real.Rivals:");
      const faults = differences.filter((text) => !STATED_LIMIT.test(text) && !isGosOwn(text));
      assert.deepEqual([...new Set(faults)], []);
    });
  }

  test("declares what it returned, for all protocols and for each alone, and takes that as an argument", async () => {
    const files = [];
    for (const [protocol, answered] of replies) {
      const alone = protocol.replace("msgpack2", "msgpack");
      await loadGenerated(dir, `${protocol}.ts`, schema, { protocols: [alone] });
      const lines = answered
        .filter(({ form }) => form === "fields")
        .map(
          ({ name, reply }, index) =>
            `export const v${index}: Reply<Alone, "${name}"> = ${sourceOf(reply)};\n` +
            `v${index} satisfies Reply<All, "${name}">; alone.${name}(v${index});`,
        );
      const head = `import type { Services as All } from "./api.ts";
        import type { Services as Alone } from "./${protocol}.ts";
        type Reply<S extends { Real: any }, Name extends string> = Awaited<ReturnType<S["Real"][Name]>>;
        declare const alone: Alone["Real"];`;
      files.push(`replies-${protocol}.ts`);
      writeSource(dir, files.at(-1), [SOURCE_PRELUDE, head, ...lines].join("\n"));
    }
    assert.equal(files.length, PROTOCOLS.length);
    await assertCompiles(dir, ...files);
  });
});
