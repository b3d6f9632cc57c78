import assert from "node:assert/strict";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { after, before, test } from "node:test";
import { readGoSource } from "../../../lib/mod.ts";
import { jsonKeys } from "../../../lib/value/type/field-keys.ts";
import { partsOf } from "../../../lib/value/type/types.ts";
import { describeGo, PEERS } from "../../support/go.ts";
import { assertFaithful, consultOracle, MODES, SEED, VALUES } from "../../support/oracle.ts";
import { run } from "../../support/process.ts";
import { generateProgram } from "./generate-types.ts";

const COUNT = Number(process.env.TEST_TYPES ?? 300);
// Inside the peers' module, for its dependencies; the underscore hides it from `./...`.
// Each runtime has a folder of its own, since they run side by side. A random name would defeat Go's build cache.
const FOLDER = `_generated/seed${SEED}-${typeof Deno === "undefined" ? "bun" : "deno"}`;

/** The keys, anywhere in a type, that are the Go name of one field and the JSON key of another. */
function rivalKeysIn(type, seen = new Set()) {
  if (seen.has(type)) return [];
  seen.add(type);
  const printed = type.kind === "struct" ? [...jsonKeys(type)] : [];
  const rivals = printed.filter(
    ([key, [first]]) => first.name !== key && type.fields.some(({ name }) => name === key),
  );
  return [...rivals.map(([key]) => key), ...partsOf(type).flatMap((part) => rivalKeysIn(part, seen))];
}

/** By docs/values.md: with no schema no tag is known, so a printed key that is a field's Go name goes to that field. */
function wentByGoName({ outcome, form, method, problem }, methods) {
  if (outcome !== "wrong" || form !== "printed") return false;
  const { args } = methods.find(({ name }) => name === method);
  return rivalKeysIn(args).includes(/([^.\s]+)(?: \(\w+\))? is /.exec(problem)?.[1]);
}

describeGo(`${COUNT} generated types`, () => {
  const folder = join(PEERS, FOLDER);
  const program = join(folder, "server");
  let source = [];

  before(async () => {
    rmSync(folder, { recursive: true, force: true });
    for (const [name, text] of Object.entries(generateProgram(SEED, COUNT, `peers/${FOLDER}`))) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    const built = await run(["go", "build", "-gcflags=-N -l", "-ldflags=-s -w", "-o", program, "."], {
      cwd: folder,
    });
    assert.equal(built.code, 0, built.stderr);
    source = await readGoSource([folder], { env: process.env });
  });
  after(() => process.env.TEST_KEEP || rmSync(folder, { recursive: true }));

  for (const [protocol, hasSchema] of MODES) {
    test(`arrive on ${protocol} as Go's client delivers them, ${hasSchema ? "with source" : "with no schema"}`, async () => {
      const results = await consultOracle(program, protocol, hasSchema ? source : undefined, VALUES);
      const judged = results.filter((each) => hasSchema || !wentByGoName(each, source));
      assertFaithful(judged, hasSchema, hasSchema ? { fields: 0.99, printed: 0.98 } : { fields: 0.9 });
    });
  }
});
