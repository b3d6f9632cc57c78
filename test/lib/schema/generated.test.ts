import assert from "node:assert/strict";
import { test } from "node:test";
import { dial, parseJson } from "../../../lib/mod.ts";
import { describeGo } from "../../support/go.ts";
import { run, start, tempDir } from "../../support/process.ts";
import { serverSource, typeGenerator } from "./generate-types.ts";

const SEED = Number(process.env.TEST_SEED ?? 1);
const COUNT = 300;

describeGo("generated argument types", () => {
  test(`plain JSON reaches ${COUNT} of them, and each method runs exactly once`, async () => {
    const generator = typeGenerator(SEED);
    const cases = Array.from({ length: COUNT }, () => generator.anyType(3)).map((type) => ({
      type,
      value: type.value(),
    }));
    using dir = tempDir({ "main.go": serverSource(generator, cases) });
    const built = await run(["go", "build", "-gcflags=-N -l", "-o", "server", "main.go"], { cwd: dir.path });
    assert.equal(built.code, 0, built.stderr);
    await using server = start([dir.file("server")]);
    await using client = await dial((await server.lines(1))[0]);
    const problems = [];
    for (const [i, { type, value }] of cases.entries()) {
      const { error } = await client.go(`S${i}.Check`, parseJson(value.json, { exactNumbers: true })).done;
      // Every tenth method answers with a text that looks like gob's own.
      const expected = i % 10 === 0 ? "gob: wrong type (uint) for received field Probe.A" : undefined;
      if (error?.message !== expected) problems.push(`${type.go} from ${value.json}: ${error?.message}`);
    }
    assert.deepEqual(problems, []);
    assert.deepEqual(await client.call("Stats.Calls"), Array(COUNT).fill(1));
  });
});
